//! The exports of `pack.wasm`.

#![allow(unsafe_code, reason = "only for `no_mangle`")]

use crate::host::{Source, reply_bytes, reply_number, status_of};
use crate::job;
use crate::values::{reply_list, reply_page, take_choice, take_flag, take_limits, take_page};
use hcimg::formats::{self, ReadOptions};
use hcimg::{Method, Options, Page, Writer};
use std::io::BufReader;

const LEVELS: [Method; 3] = [Method::Fast, Method::Auto, Method::Best];

#[unsafe(no_mangle)]
extern "C" fn encode() -> u32 {
    status_of(|| {
        let options = Options::default().method(take_choice("the level", &LEVELS)?);
        let mut writer = Writer::new(Vec::new(), options.limits(take_limits()?))?;
        while take_flag() {
            writer.write_page(take_page()?)?;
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
