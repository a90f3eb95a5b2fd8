//! The exports of `unpack.wasm`.

#![allow(unsafe_code, reason = "only for `no_mangle`")]

use crate::archive::take_archive;
use crate::host::{Source, reply_bytes, reply_number, status_of};
use crate::job;
use crate::values::{reply_attributes, reply_bitmap, reply_field, reply_list, reply_page};
use crate::values::{take_bitmap, take_field, take_limits, take_orientation, take_page, take_u32};
use hcimg::formats::{Format, PageWriter, SourceFormat, WriteOptions, show_tiff_field};
use hcimg::original::{Origin, State};
use hcimg::salvage::{self, Finding, LostTile};
use hcimg::{Error, Header, Reader, Region, Result};

/// The first reply of each finding.
#[repr(u8)]
enum FindingKind {
    Page,
    LostPages,
    Damage,
}

/// A reader of the pages from some index on.
fn take_reader() -> Result<Reader<Source>> {
    let limits = take_limits()?;
    let first = take_u32("the index", 0)?;
    Ok(Reader::seekable(Source::default()).limits(limits).select(move |index| index >= first))
}

#[unsafe(no_mangle)]
extern "C" fn start_headers() -> u32 {
    status_of(|| take_reader().map(|reader| job::start(reader.headers(), reply_header)))
}

#[unsafe(no_mangle)]
extern "C" fn start_pages() -> u32 {
    status_of(|| take_reader().map(|reader| job::start(reader, reply_page)))
}

#[unsafe(no_mangle)]
extern "C" fn start_salvaged_headers() -> u32 {
    let reply = |finding| reply_finding(finding, reply_header);
    status_of(|| take_reader().map(|reader| job::start(salvage::headers(reader), reply)))
}

#[unsafe(no_mangle)]
extern "C" fn start_salvaged_pages() -> u32 {
    let reply = |finding| reply_finding(finding, reply_page);
    status_of(|| take_reader().map(|reader| job::start(salvage::pages(reader), reply)))
}

#[unsafe(no_mangle)]
extern "C" fn decode_region() -> u32 {
    status_of(|| {
        let limits = take_limits()?;
        let wanted = take_u32("the index", 0)?;
        let x = take_u32("x", 0)?;
        let y = take_u32("y", 0)?;
        let region = Region { x, y, width: take_u32("width", 1)?, height: take_u32("height", 1)? };
        let reader = Reader::seekable(Source::default()).limits(limits).region(region);
        let page = reader.select(move |index| index == wanted).next();
        page.ok_or_else(|| Error::Usage("there is no such page".into()))?.map(reply_page)
    })
}

#[unsafe(no_mangle)]
extern "C" fn list_sources() -> u32 {
    status_of(|| take_archive().map(|archive| reply_list(archive.origins(), reply_origin)))
}

#[unsafe(no_mangle)]
extern "C" fn write_png() -> u32 {
    status_of(|| {
        let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(Format::Png));
        writer.write(&take_page()?)?;
        writer.finish().map(reply_bytes)
    })
}

#[unsafe(no_mangle)]
extern "C" fn upright() -> u32 {
    status_of(|| take_bitmap()?.upright(take_orientation()?).map(|bitmap| reply_bitmap(&bitmap)))
}

#[unsafe(no_mangle)]
extern "C" fn show_tag() -> u32 {
    status_of(|| {
        if let Some((name, value)) = show_tiff_field(&take_field()) {
            reply_bytes(name);
            reply_bytes(value);
        }
        Ok(())
    })
}

fn reply_header(header: Header) {
    [header.index, header.width, header.height, header.place_in_group]
        .into_iter()
        .for_each(reply_number);
    reply_number(header.packed_bytes as f64);
    reply_number(header.attributes.orientation.swaps_axes());
    reply_attributes(&header.attributes);
}

fn reply_finding<P>(finding: Finding<P>, reply: fn(P)) {
    match finding {
        Finding::Page { index, page, lost, .. } => {
            reply_number(FindingKind::Page as u8);
            reply_number(index);
            reply(page);
            reply_list(&lost, reply_lost_tile);
        }
        Finding::LostPages { first, count, .. } => {
            reply_number(FindingKind::LostPages as u8);
            reply_number(first + count);
        }
        other => {
            reply_number(FindingKind::Damage as u8);
            reply_bytes(match other {
                Finding::Damage(error) => error.to_string(),
                _ => "the file is damaged".into(),
            });
        }
    }
}

fn reply_lost_tile(tile: &LostTile) {
    let Region { x, y, width, height } = tile.region;
    [x, y, width, height].into_iter().for_each(reply_number);
    reply_bytes(&tile.cause);
}

fn reply_origin(origin: &Origin) {
    reply_bytes(&origin.name);
    reply_bytes(origin.format.map_or("", SourceFormat::name));
    reply_bytes(match origin.state() {
        State::Exact => "exact",
        State::PagesOnly => "pages",
        _ => "damaged",
    });
    reply_number(origin.pages.start);
    reply_number(origin.pages.end - origin.pages.start);
    reply_list(&origin.fields, reply_field);
    reply_list(origin.recipe.as_slice(), |recipe| {
        reply_number(recipe.length as f64);
        reply_bytes(recipe.sha256);
        reply_number(recipe.carried_images);
        reply_number(recipe.holds_more);
    });
}
