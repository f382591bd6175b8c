//! Printing, in colour where a terminal wants that.

use std::io::{self, ErrorKind, Write};

use anstream::stream::{AsLockedWrite, RawStream};
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

const HEADINGS: [(&str, AnsiColor); 3] =
    [("error", AnsiColor::Red), ("warning", AnsiColor::Yellow), ("accepted", AnsiColor::Cyan)];

/// `NO_COLOR` and `CLICOLOR_FORCE` are obeyed. A reader that has gone is no error.
pub fn print(mut stream: impl RawStream + AsLockedWrite, text: &str) -> io::Result<()> {
    let printed = match AutoStream::choice(&stream) {
        ColorChoice::Never => stream.write_all(text.as_bytes()),
        choice => {
            let coloured = String::from_iter(text.split_inclusive('\n').map(coloured));
            AutoStream::new(stream, choice).write_all(coloured.as_bytes())
        }
    };
    printed.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

fn coloured(line: &str) -> String {
    let styled = line.split_once(": ").and_then(|(heading, rest)| {
        let word = heading.split('[').next()?;
        let (_, colour) = HEADINGS.iter().find(|(known, _)| *known == word)?;
        let style = Style::new().bold().fg_color(Some((*colour).into()));
        Some(format!("{style}{heading}{style:#}: {rest}"))
    });
    styled.unwrap_or_else(|| line.to_owned())
}
