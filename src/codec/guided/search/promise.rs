//! Judges from a sample of rows whether a search would pay.

use super::band::Band;
use super::cluster::Clustering;
use super::pool::Pool;
use crate::codec::Rows;
use crate::codec::guided::shape::MAX_HEIGHT;
use crate::codec::lanes::{Lanes, with_lanes};
use crate::{Region, Result};
use std::cell::OnceCell;

/// A sampled band holds a whole line of ordinary text, and so many of them a sixth of the rows.
const BAND_ROWS: u32 = 128;
const ROWS_A_BAND: u32 = 6 * BAND_ROWS;
/// The search goes ahead if a sample promises to save this share of the bits, in 1000ths.
const PROMISE: u64 = 25;
/// Blank paper takes time to search too, so it must also promise a bit for so many pixels.
const PIXELS_A_BIT: u64 = 4096;
/// A band's share of the distinct shapes in a sample of text.
const SHAPES_A_BAND: usize = 256;
/// A section's outline is estimated from one row in so many. It is prime, to meet every phase.
const ROWS_AN_ESTIMATE: usize = 29;

/// Whether some bands of a section's rows repeat enough glyphs to be worth a search.
pub(crate) fn is_promising(
    page: Rows<'_>,
    section: Region,
    outline: u64,
    is_inverted: bool,
) -> Result<bool> {
    let band_count = section.height.div_ceil(ROWS_A_BAND).max(2);
    let band_rows = BAND_ROWS.min(section.height);
    let in_all = (outline * PROMISE / 1000).max(section.pixels() / PIXELS_A_BIT);
    let sampled_rows = (band_count * band_rows).min(section.height);
    let wanted = in_all * u64::from(sampled_rows) / u64::from(section.height);

    let bands = Vec::from_iter((0..band_count).map(|_| OnceCell::new()));
    let mut pool = Pool::new(SHAPES_A_BAND * bands.len());
    let mut clustering = Clustering::new();
    // From the middle outwards, since margins are blank.
    for (turn, band) in (0..).zip(&bands) {
        let place = if turn % 2 == 0 { band_count + turn } else { band_count - 1 - turn } / 2;
        let top = (section.height - band_rows) * (2 * place + 1) / (2 * band_count);
        // Glyphs are followed out of the band, and the rows above it show which began earlier.
        let above = top.min(2);
        let height = (above + band_rows + MAX_HEIGHT as u32).min(section.height - top + above);
        let part = Region { y: section.y + top - above, height, ..section };
        let tops = above..above + band_rows;
        let found = page.with_polarity(
            part,
            is_inverted,
            |rows| with_lanes!(v => Band::find(v, rows, tops, bands.len())),
        )?;
        let band = band.get_or_init(|| found);
        (0..band.shapes.len()).for_each(|shape| _ = pool.add(band, shape));
        with_lanes!(v => clustering.gather(v, &pool.shapes));
        // The first bands must do somewhat better than their share, since they may be lucky.
        let share = wanted * u64::from(turn + 2) / u64::from(band_count + 1);
        if clustering.likely_saving(&pool.shapes) > share {
            return Ok(true);
        }
    }
    Ok(false)
}

/// About the sides that ink shares with paper, to which the bits without a guide are in proportion.
#[inline(always)]
pub(crate) fn estimated_outline(page: Rows<'_>, section: Region) -> u64 {
    let columns = section.x as usize / 8..(section.x + section.width) as usize / 8;
    let rows = page.iter().skip(section.y as usize).take(section.height as usize);
    let mut sides = 0;
    for (above, row) in rows.clone().zip(rows.skip(1)).step_by(ROWS_AN_ESTIMATE) {
        let [above, row] = [above, row].map(|row| row[columns.clone()].as_chunks().0);
        for (&above, &row) in above.iter().zip(row) {
            let [above, row] = [above, row].map(u64::from_be_bytes);
            sides += u64::from((row ^ above).count_ones() + ((row ^ row >> 1) << 1).count_ones());
        }
    }
    sides * ROWS_AN_ESTIMATE as u64
}
