//! `evbgen animate`: the dialogue.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use super::call::Call;
use super::describe::Describer;
use super::menu::{self, Menu};
use super::recording::{Document, FORMAT, Step, Text, VERSION, Values};
use super::setup;
use super::stepper::{Taken, Ways};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::suggest::did_you_mean;
use crate::eval::Value;
use crate::import::read_text;
use crate::instance::Instance;
use crate::model::{Declaration, Event, Symbol};

const MAX_LINE_BYTES: u64 = 1 << 20;
const COMMANDS: [&str; 7] = ["events", "state", "trace", "undo", "save", "help", "quit"];
const HELP: &str = "  NUMBER               take that entry of the list
  EVENT                take the event, list its ways if it has several, or say why it has none
  EVENT(x = 1, y = a)  the same with some or all arguments; EVENT(1, a) gives them in order
  events               list what is enabled
  state                show every variable
  trace                show the steps so far
  undo                 take back the last step
  save FILE            write the steps so far, for `evbgen replay`
  help                 show this
  quit                 end, as the end of input does
A command's first letter will do, but for `save`. If an event has its name, write `:undo`.
";

struct Animation<'a> {
    instance: &'a Instance,
    /// INITIALISATION first.
    history: Vec<Taken>,
    /// What the numbers refer to: the list shown last.
    menu: Menu,
}

/// What to print, or why the command was not obeyed.
type Answer = Result<String, Diagnostic>;

pub fn run(
    instance: &Instance,
    commands: &mut dyn BufRead,
    out: &mut dyn Write,
    echo: bool,
) -> io::Result<()> {
    let mut animation = Animation { instance, history: Vec::new(), menu: Menu::of(instance, None) };
    writeln!(out, "{}: type a number, an event, `undo`, `help` or `quit`", instance.machine.name)?;
    let picks = instance.picks();
    if !picks.is_empty() {
        writeln!(out, "picked, unless evbgen.toml says otherwise:\n  {}", picks.join("\n  "))?;
    }
    let start = match animation.menu.only().cloned() {
        Some(only) => animation.take(only),
        None => animation.events(),
    };
    write!(out, "{start}")?;
    loop {
        write!(out, "> ")?;
        out.flush()?;
        let mut line = Vec::new();
        match commands.take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? as u64 {
            0 => return writeln!(out),
            MAX_LINE_BYTES => return Err(io::Error::other("a line is over the limit of 1 MiB")),
            _ => {}
        }
        let line = String::from_utf8_lossy(&line);
        let line = line.trim_start_matches('\u{feff}').trim();
        if echo {
            writeln!(out, "{line}")?;
        }
        match animation.obey(line) {
            None => return Ok(()),
            Some(Ok(text)) => write!(out, "{text}")?,
            Some(Err(problem)) => writeln!(out, "{}", problem.render("error"))?,
        }
    }
}

impl Animation<'_> {
    /// `None` ends the dialogue.
    fn obey(&mut self, line: &str) -> Option<Answer> {
        if !line.is_empty() && line.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(self.choose(line));
        }
        // An event's name can hold spaces and brackets, so the longest that fits is taken.
        let machine = &self.instance.machine;
        let events = machine.events.iter().chain([&machine.initialisation]);
        let named = events.filter_map(|event| Some((event, line.strip_prefix(&event.name)?)));
        let named = named.filter(|(_, rest)| rest.is_empty() || rest.starts_with([' ', '(']));
        if let Some((event, rest)) = named.min_by_key(|(_, rest)| rest.len()) {
            return Some(self.call(event, rest.trim()));
        }
        let command = line.strip_prefix(':').unwrap_or(line);
        let (word, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        Some(match (word, rest.trim()) {
            ("", "") => Ok(String::new()),
            ("quit" | "q" | "exit", "") => return None,
            ("help" | "h" | "?", "") => Ok(HELP.to_owned()),
            ("events" | "e", "") => Ok(self.events()),
            ("state" | "s", "") => Ok(self.show_state()),
            ("trace" | "t", "") => Ok(self.trace()),
            ("undo" | "u", "") => self.undo(),
            ("save", "") => Err(Diagnostic::new("`save` needs a file: `save trace.json`")),
            ("save", path) => self.save(Path::new(path.trim_matches('"'))),
            (word, _) if COMMANDS.contains(&word) => {
                Err(Diagnostic::new(format!("`{word}` takes nothing after it")))
            }
            (word, _) => {
                let word: String = word.chars().take_while(|&c| c != '(').take(100).collect();
                let known = machine.events.iter().map(|event| event.name.as_str()).chain(COMMANDS);
                Err(Diagnostic::new(format!("`{word}` is no event or command"))
                    .help(did_you_mean(&word, known).unwrap_or("type `help`".to_owned())))
            }
        })
    }

    fn state(&self) -> Option<&[Value]> {
        self.history.last().map(|taken| &*taken.target)
    }

    fn choose(&mut self, number: &str) -> Answer {
        let at = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        match at.and_then(|at| self.menu.entries.get(at)) {
            Some(taken) => Ok(self.take(taken.clone())),
            None => Err(Diagnostic::new(format!("the list has no entry {number}"))
                .help("`events` shows it again")),
        }
    }

    fn call(&mut self, event: &Event, text: &str) -> Answer {
        let (instance, state) = (self.instance, self.state().unwrap_or(&[]));
        let args = arguments(instance, event, text)?;
        let step = Step { event: event.name.clone(), args, ..Step::default() };
        let call = Call::read(instance, &step, self.history.is_empty(), None)?;
        let ways = Ways::of(instance, &call, state, menu::LISTED_ALONE, &mut { menu::FUEL });
        if ways.found.is_empty() {
            return Err(Describer(instance).failure(&call, ways, state));
        }
        self.menu = Menu::default();
        self.menu.add(instance, &call, ways);
        Ok(match self.menu.only() {
            Some(only) => self.take(only.clone()),
            None => format!("choose:\n{}", self.menu.text),
        })
    }

    fn take(&mut self, taken: Taken) -> String {
        let before = self.state().unwrap_or(&[]);
        let step = Describer(self.instance).step(self.history.len(), &taken, before);
        self.history.push(taken);
        step + &self.breaches() + &self.events()
    }

    fn undo(&mut self) -> Answer {
        let is_forced = self.history.len() == 1 && Menu::of(self.instance, None).only().is_some();
        let Some(last) = self.history.pop_if(|_| !is_forced) else {
            return Err(Diagnostic::new("there is no step to take back"));
        };
        let undone = format!("took back {}\n", Describer(self.instance).taken(&last));
        Ok(undone + &self.show_state() + &self.events())
    }

    fn events(&mut self) -> String {
        self.menu = Menu::of(self.instance, self.state());
        format!("enabled:\n{}", self.menu.text)
    }

    fn breaches(&self) -> String {
        let breaches = self.state().map(|state| Describer(self.instance).breaches(state));
        breaches.iter().flatten().map(|breach| format!("{}\n", breach.text)).collect()
    }

    /// In full, where other output cuts long values short.
    fn show_state(&self) -> String {
        let Some(state) = self.state() else { return "not initialised yet\n".to_owned() };
        let lines = self.values(&self.instance.machine.variables, state).into_iter();
        let lines: String =
            lines.map(|(name, text)| format!("       {name} = {}\n", text.0)).collect();
        format!("state:\n{lines}{}", self.breaches())
    }

    fn trace(&self) -> String {
        let line = |(at, taken)| format!("{at:>3}. {}\n", Describer(self.instance).taken(taken));
        self.history.iter().enumerate().map(line).collect()
    }

    fn values(&self, symbols: &[Symbol], values: &[Value]) -> Values {
        let entry = |(&symbol, value): (_, &Value)| {
            let declaration: &Declaration = &self.instance.machine[symbol];
            (declaration.name.clone(), Text(self.instance.notation().show(value, &declaration.ty)))
        };
        symbols.iter().zip(values).map(entry).collect()
    }

    fn save(&self, path: &Path) -> Answer {
        let (machine, shown) = (&self.instance.machine, path.display());
        let mut steps = self.history.iter().map(|taken| {
            let event = machine.event(taken.event);
            let mut args = self.values(&event.inputs(), &taken.inputs);
            let choices = args.split_off(event.parameters.len().min(args.len()));
            Step { event: event.name.clone(), args, choices, ..Step::default() }
        });
        let start = steps.next().ok_or(Diagnostic::new("there is no step to save"))?;
        let document = Document {
            picked: Vec::new(),
            format: Some(FORMAT.to_owned()),
            version: Some(VERSION),
            id: None,
            severity: None,
            machine: Some(machine.name.clone()),
            setup: setup::of(self.instance),
            initial: start.choices,
            trace: steps.collect(),
        };
        let is_trace = |text: String| {
            serde_json::from_str::<serde_json::Value>(&text).is_ok_and(|it| it["format"] == FORMAT)
        };
        let is_empty = path.metadata().is_ok_and(|it| it.is_file() && it.len() == 0);
        if path.exists() && !is_empty && !read_text(path).is_ok_and(is_trace) {
            let message = format!("{shown} exists, and is no trace that evbgen saved");
            return Err(Diagnostic::new(message).help("give another name"));
        }
        serde_json::to_string_pretty(&document)
            .map_err(io::Error::from)
            .and_then(|json| std::fs::write(path, json + "\n"))
            .map_err(|cause| Diagnostic::new(format!("cannot write {shown}: {cause}")))?;
        Ok(format!("saved the trace in {shown}\n"))
    }
}

/// Reads `(x = 1, y = a)`, `x=1 y=a` or `(1, a)`.
fn arguments(instance: &Instance, event: &Event, text: &str) -> Result<Values, Diagnostic> {
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let text = inner.unwrap_or(text).trim();
    let mut args = Values::new();
    if text.contains('=') {
        // No value holds a `=`, so the word before each is a name.
        let mut rest = text;
        while let Some((before, value)) = rest.rsplit_once('=') {
            let before = before.trim_end();
            let name = before.rsplit([' ', ',']).next().unwrap_or(before);
            if args.insert(name.to_owned(), Text(value.to_owned())).is_some() {
                return Err(Diagnostic::new(format!("`{name}` is given twice")));
            }
            rest = before[..before.len() - name.len()].trim_end_matches([' ', ',']);
        }
        return match rest {
            "" => Ok(args),
            _ => Err(Diagnostic::new("name every argument, or none")),
        };
    }
    let mut depth = 0;
    let values = text.split(|c| {
        depth += i32::from("({[".contains(c)) - i32::from(")}]".contains(c));
        c == ',' && depth == 0
    });
    let mut inputs = event.inputs().into_iter();
    for value in values.filter(|_| !text.is_empty()) {
        let too_many = || Diagnostic::new(format!("too many arguments for {}", event.name));
        let input = inputs.next().ok_or_else(too_many)?;
        args.insert(instance.machine[input].name.clone(), Text(value.to_owned()));
    }
    Ok(args)
}
