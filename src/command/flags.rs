//! The command line's flags, for a program that gathers its inputs itself.

use super::arguments::Arguments;
use super::write;
use crate::figures::Style;
use crate::front::{Error, Options, Results};
use clap::{ArgAction, Args, Command, CommandFactory, FromArgMatches};

/// How one flag is written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Flag {
    /// Its name, without the leading dashes.
    pub name: String,
    /// The form of its value, such as `[RUN:]NAME=LO:HI`, if it takes one.
    pub form: Option<String>,
    /// Whether it can be given more than once.
    pub repeats: bool,
    /// Whether it is one of [`Options`]. The others say what to write.
    pub is_option: bool,
}

/// Flags that have been checked: the options of an analysis, and what to write of it.
#[derive(Debug)]
pub struct Flags(Arguments);

impl Flags {
    /// Every flag.
    pub fn all() -> Vec<Flag> {
        let options = Options::augment_args(Command::new("options"));
        let describe = |own: &clap::Arg| {
            let form = own.get_value_names().and_then(|names| names.first());
            Some(Flag {
                name: own.get_long()?.to_owned(),
                form: form.filter(|_| own.get_action().takes_values()).map(ToString::to_string),
                repeats: matches!(own.get_action(), ArgAction::Append),
                is_option: options.get_arguments().any(|option| option.get_id() == own.get_id()),
            })
        };
        Arguments::command().get_arguments().filter_map(describe).collect()
    }

    /// Reads words such as `--prior=occam`, with no program name and no paths among them.
    ///
    /// # Errors
    /// When a flag or a value is wrong, or names a figure or table that does not exist.
    pub fn parse(words: &[String]) -> Result<Self, Error> {
        let refuse = |error: clap::Error| {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default();
            Error::usage(cause.trim_start_matches("error: ").trim_end())
        };
        let command =
            Arguments::command().no_binary_name(true).mut_arg("paths", |own| own.required(false));
        let matches = command.try_get_matches_from(words).map_err(refuse)?;
        let arguments = Arguments::from_arg_matches(&matches).map_err(refuse)?;
        write::outputs(&arguments)?;
        Ok(Self(arguments))
    }

    /// The options for [`analyse`](crate::analyse).
    pub fn options(&self) -> &Options {
        &self.0.options
    }

    /// The style of figures.
    pub fn style(&self) -> Style {
        write::style(&self.0)
    }

    /// Writes the files that the flags ask for.
    ///
    /// # Errors
    /// When one cannot be made or written.
    pub fn write(&self, results: &mut Results) -> Result<(), Error> {
        Ok(write::files(&self.0, &write::outputs(&self.0)?, results)?)
    }
}
