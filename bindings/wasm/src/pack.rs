//! The exports of `pack.wasm`.

#![allow(unsafe_code, reason = "only for `no_mangle`")]

use crate::archive::take_archive;
use crate::host::{Source, reply_bytes, reply_number, status_of, take_bytes};
use crate::job;
use crate::values::{
    reply_list, reply_page, take_choice, take_flag, take_limits, take_page, take_text, take_u32,
};
use hcimg::formats::{self, Format, PageWriter, ReadOptions, WriteOptions};
use hcimg::original::{self, Keep, PackOptions};
use hcimg::{Method, Options, Page, Result, Writer};
use std::io::{BufReader, Read};

const LEVELS: [Method; 3] = [Method::Fast, Method::Auto, Method::Best];
const KEEPS: [Keep; 4] = [Keep::All, Keep::Exact, Keep::Auto, Keep::Pages];
const FORMATS: [Format; 5] = [Format::Png, Format::Tiff, Format::Pbm, Format::Bmp, Format::Pdf];

fn take_options() -> Result<Options> {
    Ok(Options::default().method(take_choice("the level", &LEVELS)?).limits(take_limits()?))
}

#[unsafe(no_mangle)]
extern "C" fn encode() -> u32 {
    status_of(|| {
        let mut writer = Writer::new(Vec::new(), take_options()?)?;
        while take_flag() {
            writer.write_page(take_page()?)?;
        }
        writer.finish().map(reply_bytes)
    })
}

#[unsafe(no_mangle)]
extern "C" fn pack() -> u32 {
    status_of(|| {
        let options = PackOptions::default().coding(take_options()?);
        let options = options.keep(take_choice("keep", &KEEPS)?);
        let mut packed = Vec::new();
        let summary = original::pack(Source::default(), take_text(), &mut packed, &options)?;
        reply_bytes(packed);
        reply_bytes(summary.format.name());
        reply_number(summary.pages);
        reply_number(summary.recipe.is_some());
        reply_list(&summary.warnings, reply_bytes);
        reply_list(&summary.unstored, reply_bytes);
        Ok(())
    })
}

/// Each step takes an index, and restores that source.
#[unsafe(no_mangle)]
extern "C" fn start_restoring() -> u32 {
    status_of(|| {
        let mut archive = take_archive()?;
        let restore = move || {
            let mut bytes = Vec::new();
            archive.restore(take_u32("the index", 0)? as usize, &mut bytes).map(|()| bytes)
        };
        job::start(std::iter::repeat_with(restore), reply_bytes);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn repair() -> u32 {
    status_of(|| {
        let limits = take_limits()?;
        let copy = take_flag().then(take_bytes);
        let mut file = Vec::new();
        Source::default().read_to_end(&mut file)?;
        hcimg::repair(&file, copy.as_deref(), limits).map(reply_bytes)
    })
}

#[unsafe(no_mangle)]
extern "C" fn write_image() -> u32 {
    status_of(|| {
        let options = WriteOptions::new(take_choice("the format", &FORMATS)?);
        let mut writer = PageWriter::new(Vec::new(), options);
        while take_flag() {
            writer.write(&take_page()?)?;
        }
        writer.finish().map(reply_bytes)
    })
}

/// What was said of a page or, last of all and with no page, of the whole file.
struct Reading {
    page: Option<Page>,
    warnings: Vec<String>,
    unstored: Vec<String>,
}

#[unsafe(no_mangle)]
extern "C" fn start_image() -> u32 {
    status_of(|| {
        let options = ReadOptions::default().limits(take_limits()?);
        let mut pages = formats::read(BufReader::new(Source::default()), "", options)?;
        reply_bytes(pages.format().name());
        let readings = std::iter::from_fn(move || {
            Some(match pages.next() {
                Some(read) => read.map(|read| Reading {
                    page: Some(read.page),
                    warnings: read.warnings,
                    unstored: read.unstored,
                }),
                None => Ok(Reading {
                    page: None,
                    warnings: pages.warnings().to_vec(),
                    unstored: pages.unstored().to_vec(),
                }),
            })
        });
        job::start(readings, reply_reading);
        Ok(())
    })
}

fn reply_reading(Reading { page, warnings, unstored }: Reading) {
    reply_list(&warnings, reply_bytes);
    reply_list(&unstored, reply_bytes);
    reply_number(page.is_some());
    page.into_iter().for_each(reply_page);
}
