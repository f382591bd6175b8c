use speed_monitoring::blocks::{SpeedProfile, SupervisedTargets};
use speed_monitoring::{Bound, runtime::etcs::Mrsp};

// The targets read the MRSP, which the speed profile owns.
fn overwrite(reader: &mut SupervisedTargets<Bound>, owner: &mut SpeedProfile<Bound>) {
    reader.mrsp = Mrsp::NONE;
    owner.mrsp = Mrsp::NONE;
}

fn main() {}
