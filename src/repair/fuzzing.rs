//! The fuzz target for repairing and salvaging.

use crate::base::fuzzing::{limits, use_one_thread};
use crate::container::mend::with_checksums;
use crate::salvage;
use crate::{Reader, original};

/// The input ends with so many bytes that say how to damage the file, and as many for its copy.
const SCRIPT_BYTES: usize = 8;

/// Any bytes as a damaged file. Then the same with valid checksums, damaged as its last bytes say.
pub fn repair(input: &[u8]) {
    use_one_thread();
    let repair = |file: &[u8], copy| super::repair(file, copy, limits());
    if let Ok(repaired) = repair(input, None) {
        assert!(salvage::is_sound(Reader::new(&repaired[..]).limits(limits())));
    }
    let Some((rest, own)) = input.split_last_chunk::<SCRIPT_BYTES>() else { return };
    let Some((rest, other)) = rest.split_last_chunk::<SCRIPT_BYTES>() else { return };
    let file = with_checksums(rest, limits());
    let hurt = damaged(&file, own);
    let copy = damaged(&file, other);
    let outcome = repair(&hurt, Some(&copy));
    original::fuzzing::salvage_all(&hurt);
    if repair(&file, None).is_ok_and(|same| same == file) {
        let wrong_bytes = hurt.iter().zip(&file).filter(|(a, b)| a != b).count();
        match outcome {
            // Files that were joined can be cut apart, which leaves no trace.
            Ok(repaired) => {
                assert!(repaired == file || hurt.len() < file.len() && file.starts_with(&repaired))
            }
            Err(error) => assert!(hurt.len() < file.len() || wrong_bytes > 1, "{error}"),
        }
    }
}

fn damaged(file: &[u8], script: &[u8; SCRIPT_BYTES]) -> Vec<u8> {
    let &[kind, low, high, length, value, other_low, other_high, other_value] = script;
    let place = |bytes| usize::from(u16::from_le_bytes(bytes)) % (file.len() + 1);
    let mut hurt = file.to_vec();
    if let Some(byte) = hurt.get_mut(place([other_low, other_high])) {
        *byte ^= other_value;
    }
    let start = place([low, high]);
    let run = hurt[start..].iter_mut().take(length.into());
    match kind % 4 {
        0 => {}
        1 => run.for_each(|byte| *byte = value),
        2 => run.for_each(|byte| *byte ^= value),
        _ => hurt.truncate(start),
    }
    hurt
}
