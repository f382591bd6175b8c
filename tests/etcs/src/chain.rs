//! The runtime's functions, wired by hand.

use crate::etcs::*;
use crate::{Inputs, Monitor, Results};

/// A [`Monitor`] that computes everything again when any input changes.
#[derive(Default)]
pub struct Chain(Option<Stored>);

struct Stored {
    inputs: Inputs,
    brakes: [BrakeModel; 3],
    times: BrakeTimes,
    build_up: BuildUp,
    gradient: GradientAcceleration,
    decelerations: [Deceleration; 2],
    mrsp: Mrsp,
    targets: Targets,
    curves: (Ebd, Sbd, Gui),
    release: Release,
    pre_indication: PreIndication,
    limits: Limits,
}

fn store(inputs: &Inputs) -> Result<Stored, Error> {
    let Inputs { train, national, gradient, adhesion, restrictions, authority } = inputs;
    let (emergency, service, times, safe_brake);
    if conversion_applies(train)? {
        (emergency, service) = (converted_emergency_brake(train)?, converted_service_brake(train)?);
        times = converted_brake_times(train)?;
        safe_brake = lambda_safe_brake(&emergency, train, national)?;
    } else {
        (emergency, service) = (stored_emergency_brake(train)?, stored_service_brake(train)?);
        times = stored_brake_times(train)?;
        safe_brake = gamma_safe_brake(&emergency, train, national)?;
    }
    let build_up = build_up(&times, train, national)?;
    let gradient = gradient_acceleration(gradient, train)?;
    let safe = safe_deceleration(&safe_brake, &gradient, adhesion, train, national)?;
    let expected = expected_deceleration(&service, &gradient)?;
    let normal =
        normal_service_deceleration(&normal_service_brake(train, &service)?, &gradient, train)?;
    let mrsp = mrsp(restrictions, train)?;
    let targets = targets(&mrsp, authority)?;
    let (ebd, sbd) = (ebd(&targets, &safe)?, sbd(&targets, &expected)?);
    let gui = gui(&targets, &normal, &ebd, &build_up, national)?;
    Ok(Stored {
        release: release(authority, &mrsp, &ebd, &sbd, &build_up, train, national)?,
        pre_indication: pre_indication(&mrsp, &ebd, &sbd, &gui, &build_up)?,
        inputs: inputs.clone(),
        brakes: [emergency, service, safe_brake],
        times,
        build_up,
        gradient,
        decelerations: [safe, expected],
        mrsp,
        targets,
        curves: (ebd, sbd, gui),
        limits: Limits::NONE,
    })
}

impl Monitor for Chain {
    fn cycle(&mut self, inputs: &Inputs, motion: &Motion) -> Result<Results<'_>, Error> {
        self.0.take_if(|stored| stored.inputs != *inputs);
        let it = match &mut self.0 {
            Some(stored) => stored,
            none => none.insert(store(inputs)?),
        };
        let (ebd, sbd, gui) = &it.curves;
        it.limits = limits(motion, &it.mrsp, ebd, sbd, gui, &it.build_up, &it.release)?;
        Ok(Results {
            emergency_brake: &it.brakes[0],
            service_brake: &it.brakes[1],
            safe_brake: &it.brakes[2],
            brake_times: &it.times,
            build_up: &it.build_up,
            gradient_acceleration: &it.gradient,
            safe_deceleration: &it.decelerations[0],
            expected_deceleration: &it.decelerations[1],
            targets: &it.targets,
            ebd,
            sbd,
            gui,
            release: &it.release,
            pre_indication: &it.pre_indication,
            limits: &it.limits,
        })
    }
}
