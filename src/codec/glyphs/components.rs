//! Connected components, found from the runs of ink in packed rows.
//!
//! Each run is joined to those that touch it in the row above, by a side or a corner. The crates
//! that label components take a byte or more for each pixel, and most pixels are blank paper.

use crate::codec::Rows;
use crate::codec::lanes::Lanes;
use std::ops::Range;

/// A band of rows is closed at about so many runs, which bounds memory on halftones and noise.
const BAND_RUNS: usize = 1 << 20;
/// A blank row closes it from so many, at no cost, and then the runs stay in the cache.
const CACHED_RUNS: usize = 1 << 12;
/// A word's edges are listed so many at a time, wanted or not, to spare unpredictable branches.
const EDGES_AT_ONCE: usize = 6;

/// Ink in row `y`, from column `first` to column `last`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) y: u16,
    pub(crate) first: u16,
    pub(crate) last: u16,
}

/// Ink that hangs together, with its box.
pub(crate) struct Component<'a> {
    pub(crate) left: u32,
    pub(crate) top: u32,
    pub(crate) width: u32,
    pub(crate) height: u32,
    /// In reading order.
    pub(crate) runs: &'a [Run],
}

/// The picture in which components are traced.
#[derive(Clone, Copy)]
pub(crate) struct Traced<'a> {
    rows: Rows<'a>,
    /// The rows that make one of its own.
    step: usize,
}

impl<'a> Traced<'a> {
    pub(crate) fn whole(rows: Rows<'a>) -> Self {
        Self { rows, step: 1 }
    }

    /// Half the height, where a pixel is ink if either of two is.
    pub(crate) fn halved(rows: Rows<'a>) -> Self {
        Self { rows, step: 2 }
    }

    fn height(self) -> u32 {
        self.rows.height().div_ceil(self.step) as u32
    }

    /// Fills a row of the picture's length with its row `y`, and gives whether there is any ink.
    #[inline(always)]
    fn read_row(self, v: impl Lanes, y: u32, row: &mut [u8]) -> bool {
        let stride = row.len();
        let rest = &self.rows.bytes[y as usize * self.step * stride..];
        let upper = &rest[..stride];
        let lower = rest.get((self.step - 1) * stride..self.step * stride).unwrap_or(upper);
        let (Some(upper_end), Some(lower_end)) = (upper.last_chunk(), lower.last_chunk()) else {
            (0..stride).for_each(|index| row[index] = upper[index] | lower[index]);
            return row.iter().any(|&byte| byte != 0);
        };
        // The last block overlaps the one before.
        let mut ink = v.or(v.load(upper_end), v.load(lower_end));
        v.store(ink, row.last_chunk_mut().expect("it is as long as the others"));
        let sources = upper.as_chunks().0.iter().zip(lower.as_chunks().0);
        for (block, (upper, lower)) in row.as_chunks_mut().0.iter_mut().zip(sources) {
            let both = v.or(v.load(upper), v.load(lower));
            v.store(both, block);
            ink = v.or(ink, both);
        }
        v.nonzero(ink) != 0
    }
}

/// Working memory, which is worth keeping from one search to the next.
#[derive(Default)]
pub(crate) struct ComponentFinder {
    runs: Vec<Run>,
    /// For each run, an earlier one of its component, or itself. Later, its component's number.
    links: Vec<u32>,
    /// The runs, component by component, and where each component's end.
    sorted: Vec<Run>,
    ends: Vec<u32>,
    /// The row in hand, with blank bytes after it up to a whole word past its last pixel.
    row: Vec<[u8; 8]>,
    above: Edges,
    current: Edges,
}

impl ComponentFinder {
    /// Visits each component that starts in one of the rows `tops` and is no wider or taller than
    /// `largest`, in the order of their first pixels. No side of the picture may be above 65,536.
    #[inline(always)]
    pub(crate) fn each(
        &mut self,
        v: impl Lanes,
        picture: Traced<'_>,
        tops: Range<u32>,
        largest: [u32; 2],
        mut visit: impl FnMut(Component<'_>),
    ) {
        let [widest, tallest] = largest;
        let mut first_top = tops.start;
        while first_top < tops.end {
            let settled = v.apart(
                #[inline(always)]
                || self.link_runs(v, picture, first_top..tops.end, tallest),
            );
            self.sort_runs();
            let mut start = 0;
            for &end in &self.ends {
                let runs = &self.sorted[start..end as usize];
                start = end as usize;
                let top = u32::from(runs[0].y);
                let height = u32::from(runs[runs.len() - 1].y) + 1 - top;
                if height > tallest || !(first_top..settled).contains(&top) {
                    continue;
                }
                let widen = |(left, right): (u16, u16), run: &Run| {
                    (left.min(run.first), right.max(run.last))
                };
                let (left, right) = runs.iter().fold((u16::MAX, 0), widen);
                let width = u32::from(right - left) + 1;
                if width <= widest {
                    visit(Component { left: left.into(), top, width, height, runs });
                }
            }
            first_top = settled;
        }
    }

    /// Lists and links the runs of the components that start in `tops`, or in as many of those rows
    /// as memory allows. Gives the row above which every wanted component that starts is whole.
    #[inline(always)]
    fn link_runs(
        &mut self,
        v: impl Lanes,
        picture: Traced<'_>,
        tops: Range<u32>,
        tallest: u32,
    ) -> u32 {
        let Self { runs, links, row, above, current, .. } = self;
        let stride = picture.rows.stride();
        row.clear();
        row.resize(stride / 8 + 1, [0; 8]);
        runs.clear();
        links.clear();
        above.clear(row.len());
        current.clear(row.len());
        let mut first_above = 0;
        // The row above shows whether a component began earlier.
        for y in tops.start.saturating_sub(1)..picture.height() {
            let first_here = runs.len();
            if y >= tops.end {
                let wanted = tops.start.max(y.saturating_sub(tallest))..tops.end;
                if !(first_above..first_here).any(|run| wanted.contains(&top_of(runs, links, run)))
                {
                    break;
                }
            } else if first_here > BAND_RUNS && y.saturating_sub(tops.start) / 2 > tallest {
                return y - tallest;
            }
            let has_ink = picture.read_row(v, y, &mut row.as_flattened_mut()[..stride]);
            if !has_ink && first_above == first_here {
                if first_here > CACHED_RUNS {
                    return y + 1;
                }
                continue;
            }
            let pairs = current.find(row).as_chunks::<2>().0;
            runs.extend(pairs.iter().map(|&[start, end]| Run {
                y: y as u16,
                first: start as u16,
                last: (end - 1) as u16,
            }));
            links.resize(runs.len(), 0);
            let links = &mut links[..];
            let words_above = &above.words[..];
            for (run, &[start, end]) in (first_here..).zip(pairs) {
                let touched = runs_touching(words_above, start, end);
                let touched = first_above + touched.start..first_above + touched.end;
                let link = links[touched.start];
                links[run] = std::hint::select_unpredictable(touched.is_empty(), run as u32, link);
                for other in touched.start + 1..touched.end {
                    join(links, run, other);
                }
            }
            first_above = first_here;
            std::mem::swap(above, current);
        }
        tops.end
    }

    /// Numbers the components, and sorts the runs by that number.
    fn sort_runs(&mut self) {
        let Self { runs, links, sorted, ends, .. } = self;
        let links = &mut links[..];
        let mut count = 0;
        for run in 0..links.len() {
            let link = links[run] as usize;
            links[run] = std::hint::select_unpredictable(link == run, count, links[link]);
            count += u32::from(link == run);
        }
        ends.clear();
        ends.resize(count as usize, 0);
        let ends = &mut ends[..];
        links.iter().for_each(|&component| ends[component as usize] += 1);
        let mut start = 0;
        ends.iter_mut().for_each(|size| start += std::mem::replace(size, start));
        if sorted.len() < runs.len() {
            sorted.resize(runs.len(), Run::default());
        }
        let sorted = &mut sorted[..];
        for (&run, &component) in runs.iter().zip(&*links) {
            let end = &mut ends[component as usize];
            sorted[*end as usize] = run;
            *end += 1;
        }
    }
}

/// The first row of a run's component, as far as it is known.
#[inline(always)]
fn top_of(runs: &[Run], links: &[u32], mut run: usize) -> u32 {
    while links[run] as usize != run {
        run = links[run] as usize;
    }
    runs[run].y.into()
}

/// Makes two runs' components one, whose root is its first run.
#[inline(always)]
fn join(links: &mut [u32], a: usize, b: usize) {
    let mut root = |mut run: usize| {
        while links[run] as usize != run {
            links[run] = links[links[run] as usize];
            run = links[run] as usize;
        }
        run
    };
    let roots = [root(a), root(b)];
    let first = roots[0].min(roots[1]) as u32;
    links[roots[0]] = first;
    links[roots[1]] = first;
    links[a] = first;
}

/// The pixels of a row that differ from the one on their left.
#[derive(Default)]
struct Edges {
    /// For each 64 pixels: a bit for each edge, and the number of edges before them.
    words: Vec<(u64, u32)>,
    words_with_edges: Vec<u32>,
    columns: Vec<u32>,
}

impl Edges {
    fn clear(&mut self, words: usize) {
        self.words.clear();
        self.words.resize(words, (0, 0));
        self.words_with_edges.resize(words, 0);
        self.columns.resize(64 * words + EDGES_AT_ONCE, 0);
    }

    /// Gives the edges' columns: each run's first, and the one after its last.
    #[inline(always)]
    fn find(&mut self, row: &[[u8; 8]]) -> &[u32] {
        // Slices, unlike the vectors, stay in registers.
        let words = &mut self.words[..row.len()];
        let with_edges = &mut self.words_with_edges[..];
        let columns = &mut self.columns[..];
        let mut before = 0;
        let mut count = 0;
        let mut listed = 0;
        for (index, pixels) in row.iter().copied().map(u64::from_be_bytes).enumerate() {
            let edges = pixels ^ (pixels >> 1 | before << 63);
            words[index] = (edges, count);
            with_edges[listed] = index as u32;
            listed += usize::from(edges != 0);
            before = pixels;
            count += edges.count_ones();
        }

        for &index in &with_edges[..listed] {
            let (mut edges, mut place) = words[index as usize];
            loop {
                for column in &mut columns[place as usize..][..EDGES_AT_ONCE] {
                    let offset = edges.leading_zeros();
                    *column = 64 * index + offset;
                    edges &= (u64::MAX >> 1).wrapping_shr(offset);
                }
                if edges == 0 {
                    break;
                }
                place += EDGES_AT_ONCE as u32;
            }
        }
        &columns[..count as usize]
    }
}

/// Which of the runs in the row that has these `Edges::words` touch the columns `start..end` of the
/// next. Counting edges finds them without a search.
#[inline(always)]
fn runs_touching(words: &[(u64, u32)], start: u32, end: u32) -> Range<usize> {
    let (first, before_first) = words[start as usize / 64];
    let (last, before_last) = words[end as usize / 64];
    let before_start = before_first + (first >> 1 >> (63 - start % 64)).count_ones();
    let up_to_end = before_last + (last >> (63 - end % 64)).count_ones();
    before_start as usize / 2..(up_to_end as usize + 1) >> 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Bitmap;
    use crate::codec::lanes::with_lanes;

    type Pixels = Vec<(u32, u32)>;

    /// Each component's pixels in reading order, by flooding.
    fn flooded(mut page: Bitmap, max_side: u32) -> Vec<Pixels> {
        let width = page.width();
        let height = page.height();
        let mut found = Vec::new();
        for seed in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
            let mut pixels = Vec::new();
            let mut stack = vec![seed];
            while let Some((y, x)) = stack.pop() {
                if x < width && y < height && page.get(x, y) {
                    page.set(x, y, false);
                    pixels.push((y, x));
                    let around = |at: u32| [at.wrapping_sub(1), at, at + 1];
                    stack.extend(around(y).into_iter().flat_map(|y| around(x).map(|x| (y, x))));
                }
            }
            pixels.sort_unstable();
            let fits = |a: &(u32, u32)| {
                pixels.iter().all(|b| a.0.abs_diff(b.0).max(a.1.abs_diff(b.1)) < max_side)
            };
            if !pixels.is_empty() && pixels.iter().all(fits) {
                found.push(pixels);
            }
        }
        found
    }

    fn from_runs(page: &Bitmap, max_side: u32, band_rows: u32) -> Vec<Pixels> {
        let mut found = Vec::new();
        let mut visit = |component: Component<'_>| {
            let row = |&Run { y, first, last }| (first..=last).map(move |x| (y.into(), x.into()));
            let pixels: Pixels = component.runs.iter().flat_map(row).collect();
            let columns = || pixels.iter().map(|pixel| pixel.1);
            assert_eq!(columns().min(), Some(component.left));
            assert_eq!(columns().max(), Some(component.left + component.width - 1));
            assert_eq!(pixels[pixels.len() - 1].0, component.top + component.height - 1);
            found.push(pixels);
        };
        let mut finder = ComponentFinder::default();
        let picture = Traced::whole(Rows::of(page));
        for top in (0..page.height()).step_by(band_rows as usize) {
            let tops = top..page.height().min(top + band_rows);
            with_lanes!(v => finder.each(v, picture, tops, [max_side; 2], &mut visit));
        }
        found
    }

    #[test]
    fn runs_give_the_components_that_flooding_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for width in [1, 7, 63, 64, 65, 128, 200].repeat(8) {
            let ink = rng.u8(..150);
            let max_side = rng.u32(1..80);
            let page = Bitmap::from_fn(width, 40, |_, y| y % 17 < 15 && rng.u8(..) < ink).unwrap();
            assert_eq!(from_runs(&page, max_side, rng.u32(1..60)), flooded(page, max_side));
        }
    }

    #[test]
    fn components_are_whole_where_a_band_is_closed() {
        let is_dash = |x: u32, y: u32| x.is_multiple_of(2) && !(y + x / 2).is_multiple_of(6);
        for blank_every in [37, 9999] {
            let page =
                Bitmap::from_fn(2048, 1300, |x, y| is_dash(x, y) && (y + 1) % blank_every != 0)
                    .unwrap();
            assert!(from_runs(&page, 5, 1300) == flooded(page, 5));
        }
    }
}
