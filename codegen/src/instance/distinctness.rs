//! Gives up that listed constants differ, for the sets in which they cannot.

use std::cell::Cell;

use super::carriers::Carriers;
use super::solve::Solution;
use crate::diagnostic::Result;

/// What `solve` finds with as many of the assumptions as it can keep. `spent` counts its steps.
pub(super) fn keep_most(
    carriers: Carriers,
    spent: &Cell<u64>,
    solve: impl Fn(&Carriers, &Cell<u64>) -> Result<Solution>,
) -> Result<(Carriers, Solution)> {
    let mut dropped = carriers.assumed();
    let error = match solve(&carriers, spent) {
        Ok(solution) => return Ok((carriers, solution)),
        Err(error) if dropped.is_empty() => return Err(error),
        Err(error) => error,
    };
    spent.set(0);
    let mut solution = solve(&carriers.without_assumptions(&dropped), spent).map_err(|_| error)?;
    // One allowance for all of these, however many sets there are.
    let spent = spent.clone();
    for set in carriers.assumed() {
        let fewer: Vec<_> = dropped.iter().copied().filter(|&other| other != set).collect();
        if !fewer.is_empty()
            && let Ok(found) = solve(&carriers.without_assumptions(&fewer), &spent)
        {
            (dropped, solution) = (fewer, found);
        }
    }
    Ok((carriers.without_assumptions(&dropped), solution))
}
