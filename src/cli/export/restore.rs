//! Giving back the sources of one `.hci`.

use super::delivery::shown_name;
use super::exporter::Exporter;
use super::files::{Address, Files, date_and_mode_within};
use super::leftovers::{self, Leftovers};
use super::names::Naming;
use super::notes::Notes;
use super::pages::{self, IncomingPages};
use super::stream;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::destination::Destination;
use crate::batch::input::{Input, archive_in};
use crate::batch::page_names::{Content, safe_path};
use crate::batch::paths::format_of;
use crate::batch::restored_names::{Catalogue, Restored, folder_of_bundle, is_lone, own_format};
use crate::batch::schedule::overlapped;
use crate::batch::sources::Source;
use crate::cli::damage::{Damage, open_damaged, with_advice};
use crate::cli::report::{Record, Status};
use crate::formats::SourceFormat;
use crate::original::salvage::Salvage;
use crate::original::{Archive, Origin};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

pub(super) fn export(exporter: &Exporter, source: &Source, input: Input) -> Result<Record> {
    let date_and_mode = input.date_and_mode;
    let file = input.expect_hci()?.shared()?;
    let run = |archive, salvage| Job::new(exporter, source, archive, date_and_mode).run(salvage);
    let sound = || archive_in(file.clone(), exporter.limits()).map_err(with_advice);
    let damaged = || {
        let (mut archive, salvage, mut damage) = open_damaged(&file, exporter.limits())?;
        damage.verify(&mut archive)?;
        (!damage.is_empty()).then(|| run(archive, Some((salvage, damage)))).transpose()
    };
    let salvages = exporter.request.verb.salvages();
    let is_stream = matches!(exporter.destination, Destination::Stream(_));
    if salvages && is_stream {
        return damaged()?.map_or_else(|| run(sound()?, None), Ok);
    }
    let outcome = match sound() {
        // What has gone into a stream cannot be taken back, so there is no second try.
        Ok(archive) if is_stream => {
            return run(archive, None);
        }
        archive => archive.and_then(|archive| run(archive, None)),
    };
    match outcome {
        Err(error @ Error::Invalid(_)) => damaged()?.ok_or(error),
        // Damage to the version looks like a newer release.
        Err(error @ Error::Unsupported(_)) if salvages => damaged()?.ok_or(error),
        outcome => outcome,
    }
}

/// Where the source of an `.hci` that is no bundle goes.
pub(super) fn folder_of_lone(exporter: &Exporter, source: &Source) -> PathBuf {
    exporter.destination.place(source).parent().map(PathBuf::from).unwrap_or_default()
}

struct Job<'a> {
    exporter: &'a Exporter<'a>,
    source: &'a Source,
    archive: Archive<'static>,
    catalogue: Catalogue,
    /// The indices of the intact sources to write.
    chosen: Vec<usize>,
    /// Those that were asked for too, but are damaged.
    hurt: Vec<usize>,
    /// Those of which only the name was kept.
    empty: Vec<usize>,
    /// Those of the `.hci` itself.
    date_and_mode: Option<DateAndMode>,
    notes: Notes,
}

impl<'a> Job<'a> {
    fn new(
        exporter: &'a Exporter,
        source: &'a Source,
        archive: Archive<'static>,
        date_and_mode: Option<DateAndMode>,
    ) -> Self {
        let origins = archive.origins();
        let catalogue = Catalogue::new(source, exporter.run.sources.is_one_file(), origins);
        let wanted = exporter.only.choose(&catalogue, origins).into_iter();
        let (hurt, intact): (Vec<_>, Vec<_>) = wanted.partition(|&at| origins[at].hurt.is_some());
        let has_contents =
            |&at: &usize| origins[at].recipe.is_some() || !origins[at].pages.is_empty();
        let (chosen, empty) = intact.into_iter().partition(has_contents);
        let notes = Notes::default();
        Self { exporter, source, archive, catalogue, chosen, hurt, empty, date_and_mode, notes }
    }

    /// `damaged` is `None` unless the file is known to be.
    fn run(mut self, damaged: Option<(Salvage<'static>, Damage)>) -> Result<Record> {
        let (mut salvage, damage) = damaged.unzip();
        let exporter = self.exporter;
        let mut wanted = self.chosen.clone();
        wanted.extend(self.hurt.iter().filter(|_| exporter.request.verb.salvages()));
        let is_unwanted = self.empty.is_empty() && exporter.only.is_in_use() && damage.is_none();
        let mut leftovers = Leftovers::new(&self.catalogue, &self.hurt);
        let written = match (&exporter.destination, &wanted[..]) {
            (_, []) if is_unwanted => {
                return Ok(Record::new(Status::Skipped, "nothing in it matches --only"));
            }
            (_, []) => None,
            (Destination::Stream(path), &[index]) => match &mut salvage {
                Some(salvage) if self.chosen.is_empty() => leftovers.stream(
                    exporter,
                    salvage,
                    (index, &self.archive.origins()[index]),
                    path,
                )?,
                salvage => Some(self.stream(index, path, salvage.as_mut())?),
            },
            (Destination::Stream(_), _) => {
                let advice = "so -o must name a folder, or --only one of them";
                return Err(Error::invalid(format!("it holds several sources, {advice}")));
            }
            _ => self.write_files(&wanted, salvage.as_mut(), &mut leftovers)?,
        };
        let nothing = if damage.is_some() { "wrote nothing" } else { "found no page to write" };
        let mut record = written.unwrap_or_else(|| Record::new(Status::Failed, nothing));
        if record.status != Status::Failed && wanted.len() == self.chosen.len() {
            self.say_what_came_back(&mut record);
        }
        self.notes.add_to(&mut record);
        if !self.empty.is_empty() {
            let origins = self.archive.origins();
            let names: Vec<String> =
                self.empty.iter().map(|&at| shown_name(&origins[at].name)).collect();
            record.status = Status::Failed;
            record.json["exact"] = false.into();
            record.message =
                format!("{} cannot be restored, since only the name was kept", names.join(", "));
        }
        if let Some(damage) = damage {
            leftovers.conclude(exporter, damage, &mut record);
        }
        Ok(record)
    }

    fn stream(
        &mut self,
        index: usize,
        path: &Path,
        salvage: Option<&mut Salvage>,
    ) -> Result<Record> {
        let Content::Pages(format) = self.catalogue.sources[index].content else {
            return stream::original(self.exporter, &mut self.archive, index, path);
        };
        let indices = [index];
        let pages = self.pages(&indices, salvage);
        let record = stream::pages(self.exporter, pages, (path, format), &self.notes)?;
        Ok(record.expect("a chosen source has a recipe or a page"))
    }

    /// The pages of these intact sources.
    fn pages<'b>(
        &'b self,
        indices: &'b [usize],
        salvage: Option<&'b mut Salvage>,
    ) -> IncomingPages<'b> {
        let origins = self.archive.origins();
        match salvage {
            Some(salvage) => leftovers::pages(salvage, indices.iter().map(|&at| &origins[at])),
            None => pages::of_sources(self.exporter, &self.archive, indices, &self.notes),
        }
    }

    /// Gives `None` if nothing is left to write.
    fn write_files(
        &mut self,
        wanted: &[usize],
        mut salvage: Option<&mut Salvage>,
        leftovers: &mut Leftovers,
    ) -> Result<Option<Record>> {
        let naming = self.naming(wanted)?;
        let mut files = Files::new(self.exporter, self.source, naming);
        let is_original =
            |&index: &usize| self.catalogue.sources[index].content == Content::Original;
        let (originals, others): (Vec<usize>, Vec<usize>) =
            self.chosen.iter().partition(|it| is_original(it));
        for index in originals {
            files.add_original(self.address(index, 0), &mut self.archive, index)?;
        }
        if !others.is_empty() {
            self.add_pages(&mut files, self.pages(&others, salvage.as_deref_mut()))?;
        }
        if let Some(salvage) = salvage.filter(|_| self.exporter.request.verb.salvages()) {
            for &index in &self.hurt {
                let origin = &self.archive.origins()[index];
                leftovers.add(&mut files, salvage, (index, origin), self.address(index, 0))?;
            }
        }
        (!files.is_empty()).then(|| files.publish(0)).transpose()
    }

    fn add_pages(&self, files: &mut Files, pages: IncomingPages) -> Result<()> {
        let Self { exporter, catalogue, notes, date_and_mode, .. } = self;
        let origins = self.archive.origins();
        overlapped(pages, |incoming| {
            let index = origins.partition_point(|origin| origin.pages.end <= incoming.index());
            let page = incoming.index() - origins[index].pages.start;
            let address = address(&origins[index], &catalogue.sources[index], page, *date_and_mode);
            if let Content::Pages(format) = address.content {
                notes.note_losses(exporter, format, incoming.attributes());
            }
            files.add_page(incoming, address)
        })
    }

    fn address(&self, index: usize, page: u32) -> Address {
        address(
            &self.archive.origins()[index],
            &self.catalogue.sources[index],
            page,
            self.date_and_mode,
        )
    }

    /// If `-o` names the file for the one source, this enters that name in the catalogue.
    fn naming(&mut self, wanted: &[usize]) -> Result<Naming> {
        let Self { exporter, source, .. } = *self;
        let origins = self.archive.origins();
        let is_bundle = !is_lone(origins);
        let folder = match (&exporter.destination, wanted) {
            (Destination::File(path), &[index])
                if !is_bundle
                    || exporter.only.is_in_use()
                        && ends_alike(path, &self.catalogue.path(index)) =>
            {
                let restored = &mut self.catalogue.sources[index];
                *restored = under_name(path, &origins[index], restored.content)?;
                let folder = path.parent().map(PathBuf::from).unwrap_or_default();
                return Ok(Naming::Settled { folder, is_bundle: false });
            }
            _ if !is_bundle => folder_of_lone(exporter, source),
            (Destination::File(folder), _) => folder.clone(),
            (Destination::Folder(folder), _) => folder.join(&self.catalogue.folder),
            _ => folder_of_bundle(&source.path),
        };
        Ok(Naming::Settled { folder, is_bundle })
    }

    fn say_what_came_back(&self, record: &mut Record) {
        let likeness = match record.status {
            _ if self.notes.has_omissions() => "the same pages, less what the warnings name",
            // Only the pixels of a file that was there already are compared.
            Status::UpToDate => "the same pixels, but perhaps not the same metadata",
            _ => "the same pixels and metadata, but not the same bytes",
        };
        let mut inexact = 0;
        for &index in &self.chosen {
            let origin = &self.archive.origins()[index];
            let name = shown_name(&origin.name);
            if self.catalogue.sources[index].is_renamed {
                record.warnings.push(format!("{name} is an unsafe name here; it was changed"));
            }
            inexact += usize::from(origin.recipe.is_none());
            if let (Some(format), None, None) = (origin.format, origin.recipe, own_format(origin)) {
                let format = format.name();
                record.warnings.push(format!(
                    "hcimg does not write {format}, so {name} comes back in another format"
                ));
            }
        }
        let how = match inexact {
            0 => "byte for byte".into(),
            _ if inexact == self.chosen.len() => format!("with {likeness}"),
            _ => format!("{inexact} of them with {likeness}"),
        };
        if !record.message.is_empty() {
            record.message += &format!(", {how}");
        } else if inexact > 0 {
            record.message = format!("restored {how}");
        }
        record.remark = (inexact > 0).then(|| ("file".into(), format!("gave {likeness}")));
    }
}

/// `page` counts within the source, from 0.
fn address(
    origin: &Origin,
    restored: &Restored,
    page: u32,
    date_and_mode: Option<DateAndMode>,
) -> Address {
    let Restored { content, files, .. } = restored;
    Address {
        name: files.get(page as usize).unwrap_or(&files[0]).clone(),
        number: Some(page + 1),
        content: *content,
        date_and_mode: date_and_mode_within(date_and_mode, &origin.fields),
    }
}

fn ends_alike(a: &Path, b: &Path) -> bool {
    a.extension().zip(b.extension()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
}

/// How a source comes back when `-o` names its file. No file gets the extension of another format.
fn under_name(path: &Path, origin: &Origin, usual: Content) -> Result<Restored> {
    let name = Path::new(path.file_name().unwrap_or_default());
    let claimed = SourceFormat::from_name(name);
    let is_own_kind = claimed.is_none()
        || claimed == origin.format
        || claimed == SourceFormat::from_name(safe_path(&origin.name));
    let (name, content) = match (usual, format_of(name)) {
        (Content::Original, _) if is_own_kind => (name.into(), usual),
        (Content::Original, _) => {
            return Err(Error::invalid(format!(
                "the source was a {} file, but {} has the extension of another format; `hcimg unpack` writes other formats",
                origin.format.map_or("different", SourceFormat::name),
                path.display()
            )));
        }
        (Content::Pages(_), Some(format)) if !is_own_kind => (name.into(), Content::Pages(format)),
        (Content::Pages(format), written) if claimed.is_none() || written == Some(format) => {
            (name.into(), usual)
        }
        (Content::Pages(format), _) if is_own_kind && own_format(origin).is_some() => {
            (name.into(), Content::Pages(format))
        }
        (Content::Pages(format), _) => (name.with_extension(format.extension()), usual),
    };
    Ok(Restored::at(name, origin, content, |_| false))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::Format::{Bmp, Png, Tiff};
    use crate::original::examples::{exact, pages_only};
    use Content::{Original, Pages};

    #[test]
    fn a_chosen_name_never_misstates_the_format() {
        for (origin, usual, typed, expected) in [
            (exact("a.tif", 1), Original, "b.tiff", Some(("b.tiff", Original))),
            (exact("a.tif", 1), Original, "b.bak", Some(("b.bak", Original))),
            (exact("a.tif", 1), Original, "b.png", None),
            (exact("a.txt", 0), Original, "b.pdf", None),
            (pages_only("a.tif", 1), Pages(Tiff), "b.tif", Some(("b.tif", Pages(Tiff)))),
            (pages_only("a.tif", 1), Pages(Tiff), "b.bmp", Some(("b.bmp", Pages(Bmp)))),
            (pages_only("a.tif", 1), Pages(Tiff), "b.jpg", Some(("b.tif", Pages(Tiff)))),
            (pages_only("a.gif", 1), Pages(Png), "b.gif", Some(("b.png", Pages(Png)))),
            (pages_only("a.gif", 1), Pages(Png), "b", Some(("b", Pages(Png)))),
        ] {
            let restored = under_name(typed.as_ref(), &origin, usual).ok();
            let found = restored.as_ref().map(|it| (it.files[0].to_str().unwrap(), it.content));
            assert_eq!(found, expected, "{typed}");
        }
    }
}
