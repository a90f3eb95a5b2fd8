//! `hcimg view`.

mod folder;

use super::common::{Common, Inputs, Outputs};
use super::damage::with_advice;
use super::export::{self, Choices, Request, Verb};
use super::text::shown;
use crate::batch::input::Input;
use crate::batch::page_names::{ending_in, safe_path};
use crate::batch::paths::{cannot, without_extension};
use crate::formats::{self, Format, SourceFormat};
use crate::original::Origin;
use crate::{Error, Result};
use folder::PrivateFolder;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const EXAMPLES: &str = "\
Examples:
  hcimg view report.hci    the PDF that was packed, in your PDF reader
  hcimg view letters.hci   a bundle's pages, as one PDF";

/// The formats that desktops show. A file of any other kind could be a program.
const SHOWN: [SourceFormat; 12] = {
    use SourceFormat::*;
    [Pdf, Tiff, Png, Jpeg, Gif, Bmp, WebP, Avif, DjVu, Pbm, Pgm, Ppm]
};

/// The program that opens a file as a double click would, and its first arguments.
const OPENER: &[&str] = match () {
    _ if cfg!(windows) => &["rundll32", "url.dll,FileProtocolHandler"],
    _ if cfg!(target_os = "macos") => &["open"],
    _ => &["xdg-open"],
};

/// Show an .hci in your usual PDF reader or image viewer
///
/// It opens a temporary copy of the file that was packed, or else a PDF of the pages. Only documents
/// and images are opened. The copy is private and read-only, and a later view removes it once it is
/// a day old.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An .hci file
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    input: PathBuf,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let folder = PrivateFolder::new()?;
    let in_input = |error| Error::invalid(format!("{}: {error}", shown(&args.input)));
    let Some(copy) = write_copy(args, folder.path()).map_err(in_input)? else { return Ok(false) };
    // Changes to the copy would be lost.
    let mut permissions = copy.metadata()?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&copy, permissions)?;
    open(&copy)?;
    folder.keep();
    Ok(true)
}

/// Gives `None` after a failure that has been reported.
fn write_copy(args: &Args, folder: &Path) -> Result<Option<PathBuf>> {
    if !args.input.metadata()?.is_file() {
        return Err(Error::invalid("not a file; view takes one .hci"));
    }
    let input = Input::open(&args.input)?.expect_hci()?;
    let mut archive = input.archive(args.common.limits()).map_err(with_advice)?;
    let is_shown = |format: &SourceFormat| SHOWN.contains(format);
    if let [Origin { recipe: Some(_), format: Some(format), name, .. }] = archive.origins()
        && is_shown(format)
    {
        let name = if name.is_empty() { args.input.clone() } else { safe_path(name) };
        let mut original = Input::restored(&mut archive, 0, |_| Ok(())).map_err(with_advice)?;
        // The label may lie, so the bytes alone decide what the file is, and its extension.
        if let Some(format) = formats::identify(original.head()?, "").filter(is_shown) {
            let copy = copy_name(folder, &name, format);
            let written = File::create_new(&copy)
                .and_then(|mut file| io::copy(&mut original.into_bytes(), &mut file));
            return written
                .map(|_| Some(copy.clone()))
                .map_err(|error| cannot("write", &copy, error));
        }
    }
    let has_pages = |origin: &Origin| !origin.pages.is_empty();
    let may_have_sheets = |origin: &Origin| origin.format == Some(SourceFormat::Pdf);
    let origins = archive.origins();
    if !origins.iter().any(has_pages)
        && (origins.len() == 1 || !origins.iter().any(may_have_sheets))
    {
        return Err(Error::invalid(
            "it holds no document or image, and any other file could be a program; `hcimg restore` gives it back",
        ));
    }
    let copy = copy_name(folder, &args.input, SourceFormat::Pdf);
    let is_written = export::write(Request {
        verb: Verb::Convert(None),
        inputs: &Inputs::one(&args.input),
        outputs: &Outputs::to(&copy),
        choices: &Choices { format: Some(Format::Pdf), passes_over: true, ..Choices::default() },
        common: &args.common,
    })?;
    Ok(is_written.then_some(copy))
}

/// Viewers show the name, so it is kept where it can mean nothing to an opener.
fn copy_name(folder: &Path, name: &Path, format: SourceFormat) -> PathBuf {
    let stem = without_extension(name);
    let stem = stem.file_name().unwrap_or_default().to_string_lossy();
    let is_plain = |c: char| c.is_alphanumeric() || " -_".contains(c);
    let stem: String = stem.chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
    let ending = format!(".{}", format.extension());
    folder.join(ending_in(&safe_path(stem.as_bytes()), ending.as_bytes()))
}

fn open(copy: &Path) -> Result<()> {
    let opener = Command::new(OPENER[0]).args(&OPENER[1..]).arg(copy).stdin(Stdio::null()).status();
    let cause = match opener {
        Ok(status) if status.success() => return Ok(()),
        Ok(status) => status.to_string(),
        Err(error) => error.to_string(),
    };
    Err(Error::invalid(format!(
        "{} could not open it ({cause}); `hcimg restore` or `hcimg unpack` writes a file to open yourself",
        OPENER[0]
    )))
}
