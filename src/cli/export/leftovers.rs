//! What `restore` does with the damaged sources of one `.hci`: it names them, and under `--salvage`
//! writes what is left of each.

use super::exporter::Exporter;
use super::files::{Address, Files};
use super::incoming::Incoming;
use super::notes::Notes;
use super::pages::IncomingPages;
use super::stream;
use crate::Result;
use crate::batch::page_names::{Content, name_of};
use crate::batch::paths::{exists, format_of, with_suffix, without_extension};
use crate::batch::restored_names::{Catalogue, own_format};
use crate::cli::damage::{ADVICE, Damage};
use crate::cli::report::Record;
use crate::cli::text::{counted, escaped, set_bytes, set_paths};
use crate::formats::{Format, SourceFormat};
use crate::original::Origin;
use crate::original::salvage::Salvage;
use serde_json::json;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use tempfile::SpooledTempFile;

/// A longer remnant goes to a temporary file.
const SCRATCH_BYTES: usize = 1 << 24;

/// A kind of file that salvage writes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Leftover {
    /// The source's own bytes, as far as they can be had.
    Remnant,
    /// A new file of its pages.
    Pages,
}

/// What is worth writing of a hurt source, the most useful first.
fn worth_writing(origin: &Origin) -> &'static [Leftover] {
    use Leftover::{Pages, Remnant};
    let Some(hurt) = &origin.hurt else { return &[] };
    let keeps_contents = hurt.keeps_contents();
    let may_carry_images = hurt.seal.is_none_or(|seal| seal.carried_images > 0);
    match origin.format {
        _ if !origin.was_exact() => &[Pages],
        _ if origin.pages.is_empty() || keeps_contents => &[Remnant],
        // The sheets that showed some of its pages may be lost with the recipe.
        Some(SourceFormat::Pdf) if hurt.lacks_recipe => &[Remnant, Pages],
        Some(SourceFormat::Pdf) => &[Remnant],
        // Programs that read other formats give up at the first wrong offset.
        _ if may_carry_images => &[Pages, Remnant],
        _ => &[Pages],
    }
}

/// The format of a new file that holds all of a source's pages. `name` is the source's.
fn format_for_pages(origin: &Origin, name: &Path) -> Format {
    let is_one = origin.pages.len() == 1;
    let own = own_format(origin).or_else(|| format_of(name));
    let usual = if is_one { Format::Png } else { Format::Tiff };
    own.filter(|format| is_one || format.holds_many_pages()).unwrap_or(usual)
}

/// From number 0 on: `a.pdf`, `a.damaged.pdf`, `a.damaged.2.pdf`.
fn damaged_name(name: &Path, number: u32) -> PathBuf {
    let tag = match number {
        0 => return name.into(),
        1 => ".damaged".into(),
        _ => format!(".damaged.{number}"),
    };
    let mut damaged = with_suffix(&without_extension(name), &tag);
    damaged.add_extension(name.extension().unwrap_or_default());
    damaged
}

/// The pages of these sources of a damaged file.
pub(super) fn pages<'a>(
    salvage: &'a mut Salvage,
    origins: impl Iterator<Item = &'a Origin> + Send + 'a,
) -> IncomingPages<'a> {
    let indices = origins.flat_map(|origin| origin.pages.clone().map(move |index| (origin, index)));
    Box::new(indices.filter_map(|(origin, index)| {
        Some(salvage.page(origin, index).transpose()?.map(|page| Incoming::Decoded(index, page)))
    }))
}

fn remnant(salvage: &mut Salvage, origin: &Origin) -> Result<Option<SpooledTempFile>> {
    salvage.remnant(origin, || Ok(SpooledTempFile::new(SCRATCH_BYTES)))
}

struct HurtSource {
    /// As `list` shows it.
    path: PathBuf,
    written: Vec<(Leftover, PathBuf)>,
}

pub(super) struct Leftovers {
    /// By their indices.
    sources: BTreeMap<usize, HurtSource>,
    /// The names that sources have, and those given out so far.
    taken: HashSet<PathBuf>,
}

impl Leftovers {
    pub(super) fn new(catalogue: &Catalogue, hurt: &[usize]) -> Self {
        let source =
            |&at: &usize| (at, HurtSource { path: catalogue.path(at), written: Vec::new() });
        let names = catalogue.sources.iter().filter(|_| !hurt.is_empty()).flat_map(|it| &it.files);
        Self { sources: hurt.iter().map(source).collect(), taken: names.cloned().collect() }
    }

    /// Adds what is left of the source at this index. `own` is where it would go if it were intact.
    pub(super) fn add(
        &mut self,
        files: &mut Files,
        salvage: &mut Salvage,
        (index, origin): (usize, &Origin),
        own: Address,
    ) -> Result<()> {
        // A name that the user typed stays as it is, unless it is the source's own.
        let is_own = self.taken.contains(&own.name)
            || self.sources[&index].path.file_name() == own.name.file_name();
        let first_number = u32::from(is_own);
        let folder = files.naming.path().to_owned();
        for &leftover in worth_writing(origin) {
            let name = match leftover {
                Leftover::Remnant => {
                    let Some(mut bytes) = remnant(salvage, origin)? else { continue };
                    let name = match origin.format.filter(|_| origin.name.is_empty() && is_own) {
                        Some(format) => own.name.with_extension(format.extension()),
                        None => own.name.clone(),
                    };
                    let name = self.free_name(&folder, &name, first_number);
                    files.add_bytes(Address { name: name.clone(), ..own }, &mut bytes)?;
                    name
                }
                Leftover::Pages => {
                    let mut pages = pages(salvage, [origin].into_iter()).peekable();
                    if pages.peek().is_none() {
                        continue;
                    }
                    let format = format_for_pages(origin, &own.name);
                    let name = match format_of(&own.name) {
                        Some(named) if named == format => own.name.clone(),
                        _ => own.name.with_extension(format.extension()),
                    };
                    let name = self.free_name(&folder, &name, first_number);
                    for (page, number) in pages.zip(1..) {
                        let number = Some(number);
                        let content = Content::Pages(format);
                        files.add_page(
                            page?,
                            Address { name: name.clone(), number, content, ..own },
                        )?;
                    }
                    name
                }
            };
            let source = self.sources.get_mut(&index).expect("it is among the hurt");
            source.written.push((leftover, folder.join(name)));
        }
        Ok(())
    }

    /// What an earlier salvage wrote may be the only copy of something, so its name is passed over.
    fn free_name(&mut self, folder: &Path, name: &Path, first_number: u32) -> PathBuf {
        let names = (first_number..).map(|number| damaged_name(name, number));
        let mut free = names.filter(|other| other == name || !exists(&folder.join(other)));
        free.find(|name| self.taken.insert(name.clone())).expect("the numbers do not run out")
    }

    /// A stream takes only the most useful of what is left.
    pub(super) fn stream(
        &mut self,
        exporter: &Exporter,
        salvage: &mut Salvage,
        (index, origin): (usize, &Origin),
        path: &Path,
    ) -> Result<Option<Record>> {
        let source = self.sources.get_mut(&index).expect("it is among the hurt");
        for &leftover in worth_writing(origin) {
            let record = match leftover {
                Leftover::Remnant => {
                    let written = |mut bytes| stream::remnant(exporter, &mut bytes, path);
                    remnant(salvage, origin)?.map(written).transpose()?
                }
                Leftover::Pages => {
                    let format = format_for_pages(origin, &source.path);
                    let pages = pages(salvage, [origin].into_iter());
                    stream::pages(exporter, pages, (path, format), &Notes::default())?
                }
            };
            if record.is_some() {
                source.written.push((leftover, path.into()));
                return Ok(record);
            }
        }
        Ok(None)
    }

    /// Makes the record a failure that names the losses, the hurt sources and the next step.
    pub(super) fn conclude(self, exporter: &Exporter, damage: Damage, record: &mut Record) {
        let salvages = exporter.request.verb.salvages();
        let advice = match (salvages, self.sources.len()) {
            (false, 1..) => ADVICE,
            _ => "`hcimg test` says whether `hcimg repair` can mend it",
        };
        let mut sequel = vec![std::mem::take(&mut record.message), advice.into()];
        if !salvages && !self.sources.is_empty() {
            sequel.insert(1, format!("left out {}", counted(self.sources.len() as u64, "source")));
        }
        sequel.retain(|part| !part.is_empty());
        damage.fail(record, &sequel.join("; "));
        if !self.sources.is_empty() {
            record.json["exact"] = false.into();
        }
        record.json["damaged_sources"] = self.sources.values().map(HurtSource::json).collect();
        record.warnings.extend(self.sources.values().map(|source| source.warning(salvages)));
    }
}

impl HurtSource {
    fn warning(&self, salvages: bool) -> String {
        let describe = |(leftover, path): &(Leftover, PathBuf)| match leftover {
            Leftover::Remnant => {
                format!(
                    "{} has the original bytes that survive, and blanks for the rest",
                    path.display()
                )
            }
            Leftover::Pages => {
                format!("{} is a new file of its pages, with lost tiles hatched", path.display())
            }
        };
        let outcome = match &self.written[..] {
            [] if salvages => "nothing is left of it".into(),
            [] => "it was left out".into(),
            written => written.iter().map(describe).collect::<Vec<_>>().join(", and "),
        };
        format!("{} is damaged: {outcome}", escaped(name_of(&self.path)))
    }

    fn json(&self) -> serde_json::Value {
        let mut object = json!({});
        set_bytes(&mut object, "path", &name_of(&self.path));
        let outputs: Vec<PathBuf> = self.written.iter().map(|(_, path)| path.clone()).collect();
        set_paths(&mut object, "outputs", &outputs);
        object
    }
}
