//! `hcimg completions` and `hcimg manual`, both made from the definition of the arguments.

use super::text;
use crate::Result;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};
use std::io::{self, Write};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  hcimg completions fish > ~/.config/fish/completions/hcimg.fish"
)]
pub(super) struct Completions {
    /// The shell to complete in
    shell: Shell,
}

/// Print the manual page, in roff
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hcimg manual | man -l -")]
pub(super) struct Manual {}

pub(super) fn completions(args: &Completions, mut program: Command) -> Result<bool> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "hcimg", &mut script);
    text::print(script).map(|()| true)
}

/// One page for the whole program, with a section for each subcommand.
pub(super) fn manual(program: Command) -> Result<bool> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let mut page = Vec::new();
    let top = Man::new(program.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    top.render_description_section(&mut page)?;
    examples(&program, &mut page)?;
    for command in program.get_subcommands() {
        writeln!(page, ".SH \"HCIMG {}\"", command.get_name().to_uppercase())?;
        let man = Man::new(command.clone());
        let mut sections = Vec::new();
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        page.extend(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").bytes());
        examples(command, &mut page)?;
    }
    text::print(page).map(|()| true)
}

/// Writes the text that ends a command's help, keeping its columns.
fn examples(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []);
    for line in command.get_after_help().map(ToString::to_string).unwrap_or_default().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []).to_writer(page)
}
