//! A report as the command line prints it.

use std::fmt;

use super::{Lack, Output, Report};
use crate::diagnostic::text::visible;
use crate::findings::{MachineReport, MonitorReport, Standing, group};

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, report) in self.machines.iter().enumerate() {
            f.write_str(if at == 0 { "" } else { "\n" })?;
            machine(f, report)?;
        }
        if let Some(MonitorReport { name, tally, gaps }) = &self.monitor {
            writeln!(f, "{name}: {tally}")?;
            gaps.iter().try_for_each(|gap| writeln!(f, "  {gap}"))?;
        }
        output(f, &self.output, self.machines.iter().all(MachineReport::is_all_complete))
    }
}

/// Many overlaps are grouped, except by `{:#}`.
fn machine(f: &mut fmt::Formatter<'_>, report: &MachineReport) -> fmt::Result {
    let name = visible(&report.name);
    if !report.picked.is_empty() {
        writeln!(f, "{name}: picked this instance; to keep or change it, put it in evbgen.toml:")?;
        report.picked.iter().try_for_each(|line| writeln!(f, "    {line}"))?;
        writeln!(f)?;
    }
    let (groups, single) = match f.alternate() {
        true => (Vec::new(), report.findings.iter().collect()),
        false => group(&report.findings),
    };
    single.iter().try_for_each(|finding| writeln!(f, "{finding}\n"))?;
    groups.iter().try_for_each(|group| writeln!(f, "{group}\n"))?;
    if let Some(open) = groups.iter().find(|group| group.standing != Standing::Accepted) {
        writeln!(f, "One of these overlaps in full:\n\n{}\n", open.first())?;
    }
    writeln!(f, "{name}: {}", report.verdict())?;
    let mut line = |heading, text: &str| writeln!(f, "  {heading}: {}", visible(text));
    report.cuts().try_for_each(|cut| line("cut", &cut))?;
    report.unchecked().try_for_each(|what| line("not checked", &what))?;
    report.remarks.iter().try_for_each(|remark| line("note", remark))?;
    if !groups.is_empty() {
        writeln!(
            f,
            "  note: `--verbose` or `--format json` gives each overlap with its trace and suggested guard"
        )?;
    }
    Ok(())
}

fn output(f: &mut fmt::Formatter<'_>, output: &Output, is_complete: bool) -> fmt::Result {
    let caveat = if is_complete { "" } else { ", but the check is INCOMPLETE" };
    match output {
        Output::Checked { .. } => Ok(()),
        Output::Wanting { lack, was_to_write } => {
            let demand = match lack {
                Lack::Incomplete => "a complete search is required",
                Lack::Unchecked => "each claim is required to be checked",
                Lack::Warnings => "warnings are denied",
            };
            let outcome = if *was_to_write { "; nothing was written" } else { "" };
            writeln!(f, "error: {demand}{outcome}")
        }
        Output::Blocked => writeln!(
            f,
            "error: nothing was written; correct the errors, or accept them in evbgen.toml"
        ),
        Output::UpToDate(folder) => writeln!(f, "{} is up to date{caveat}", folder.display()),
        Output::Written(folder, count) => {
            writeln!(f, "wrote {} (files changed: {count}){caveat}", folder.display())
        }
        Output::Page { path, warnings, .. } => {
            warnings.iter().try_for_each(|it| writeln!(f, "\n{}", it.render("warning")))?;
            writeln!(f, "wrote {}", path.display())
        }
        Output::Stale(paths) => {
            writeln!(
                f,
                "error: the output is stale; generate it again. These files would change:"
            )?;
            paths.iter().try_for_each(|path| writeln!(f, "  {}", path.display()))
        }
    }
}
