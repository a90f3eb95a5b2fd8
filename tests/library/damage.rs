//! Whatever happens to a file, reading it gives an error or the exact pages.

use crate::pages::*;
use hcimg::{Field, Method, Options, Page, Reader, decode_all};

/// Small files that between them have every tile form, and several pages under two methods.
fn specimens() -> Vec<(Vec<Page>, Vec<u8>)> {
    let mut named = page(7, 40, 24);
    named.attributes.name = b"a.png".to_vec();
    named.attributes.metadata.push(Field::new("text:Title", "A"));
    let several = vec![named, page(0, 9, 9), page(1, 9, 9), page(2, 9, 9), page(7, 48, 32)];
    let with = |method| Options::default().method(method);
    let choices = [
        (vec![page(7, 64, 48)], with(Method::Plain).chunk_bits(5)),
        (vec![page(7, 96, 64)], with(Method::Context).tile(96, 32)),
        (vec![page(9, 64, 200)], with(Method::Auto)),
        (vec![page(7, 64, 48)], with(Method::Best)),
        (several.clone(), with(Method::Auto)),
        (several, with(Method::Best)),
    ];
    choices.into_iter().map(|(pages, options)| (pages.clone(), file(&pages, &options))).collect()
}

/// The pages given before the error must be right too, since a caller may have used them.
#[track_caller]
fn assert_noticed(pages: &[Page], damaged: &[u8], what: &str) {
    let mut read: Vec<_> = Reader::new(damaged).collect();
    assert!(read.pop().is_some_and(|last| last.is_err()), "{what} went unnoticed");
    assert!(read.len() <= pages.len(), "{what} gave extra pages");
    assert!(read.iter().zip(pages).all(|(read, page)| read.as_ref().unwrap() == page), "{what}");
}

#[test]
fn every_flipped_bit_is_noticed() {
    for (pages, file) in specimens() {
        for bit in 0..file.len() * 8 {
            let mut damaged = file.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_noticed(&pages, &damaged, &format!("bit {bit}"));
        }
    }
}

#[test]
fn every_cut_is_noticed() {
    for (pages, file) in specimens() {
        for at in 0..file.len() {
            assert_noticed(&pages, &file[..at], &format!("a cut at {at}"));
            assert_noticed(&pages, &file[at + 1..], &format!("a start at {at}"));
            assert_noticed(
                &pages,
                &[&file[..at], &file[at + 1..]].concat(),
                &format!("a gap at {at}"),
            );
        }
    }
}

#[test]
fn zeroed_blocks_are_noticed() {
    for (pages, file) in specimens() {
        for (start, size) in
            (0..file.len()).flat_map(|start| [4, 32, 512].map(|size| (start, size)))
        {
            let mut damaged = file.clone();
            damaged[start..].iter_mut().take(size).for_each(|byte| *byte = 0);
            if damaged != file {
                assert_noticed(&pages, &damaged, &format!("{size} zeros at {start}"));
            }
        }
    }
}

#[test]
fn dropped_repeated_and_swapped_records_are_noticed() {
    for (pages, file) in specimens() {
        let parts = parts(&file);
        for a in 0..parts.len() {
            let mut fewer = parts.clone();
            fewer.remove(a);
            assert_noticed(&pages, &fewer.concat(), &format!("dropping {a}"));
            for b in 0..=parts.len() {
                let mut more = parts.clone();
                more.insert(b, parts[a]);
                assert_noticed(&pages, &more.concat(), &format!("repeating {a} at {b}"));
            }
            for b in 0..a {
                let mut swapped = parts.clone();
                swapped.swap(a, b);
                assert_noticed(&pages, &swapped.concat(), &format!("swapping {a} and {b}"));
            }
        }
    }
}

#[test]
fn a_page_from_another_file_is_noticed() {
    let [ours, theirs] =
        [7, 8].map(|kind| file(&[page(6, 40, 40), page(kind, 40, 40)], &Options::default()));
    let mut mixed = parts(&ours);
    mixed[2] = parts(&theirs)[2];
    assert!(decode_all(&mixed.concat()).unwrap_err().to_string().contains("another file"));
}

#[test]
fn joined_files_give_all_their_pages() {
    let specimens = specimens();
    for (first_pages, first) in &specimens {
        for (second_pages, second) in &specimens {
            let pages = [&first_pages[..], second_pages].concat();
            assert!(decode_all(&[&first[..], second].concat()).unwrap() == pages);
            let without_end = &parts(first)[..=first_pages.len()];
            assert_noticed(&pages, &[&without_end.concat(), &second[..]].concat(), "a lost end");
        }
    }
}
