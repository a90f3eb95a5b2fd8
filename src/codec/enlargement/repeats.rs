//! Which of a page's rows, or of its columns, are repeats that are not stored.

/// A longer period takes more changes to start than it saves on slips.
const MOST_USEFUL_PERIOD: u8 = 64;

/// A line is a repeat if the line one period before it is, except at the listed *changes*. So a
/// steady pattern lists only its first period, and a slip in it takes two changes more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Repeats {
    lines: u32,
    /// `None` if there is no change, as on most pages.
    pattern: Option<Box<Pattern>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Pattern {
    period: u8,
    changes: Vec<u32>,
    /// The page's line for each stored one, and then the number of lines.
    starts: Vec<u32>,
}

impl Repeats {
    pub(crate) fn none(lines: u32) -> Self {
        Self { lines, pattern: None }
    }

    /// The period must not be 0. The changes must ascend, from above 0 to below `lines`.
    pub(crate) fn new(lines: u32, period: u8, changes: Vec<u32>) -> Self {
        if changes.is_empty() {
            return Self::none(lines);
        }
        let mut is_repeat = vec![false; period.into()];
        let mut ahead = changes.iter().peekable();
        let mut starts = Vec::new();
        for (line, phase) in (0..lines).zip((0..period.into()).cycle()) {
            is_repeat[phase] ^= ahead.next_if_eq(&&line).is_some();
            if !is_repeat[phase] {
                starts.push(line);
            }
        }
        starts.push(lines);
        Self { lines, pattern: Some(Box::new(Pattern { period, changes, starts })) }
    }

    /// Takes whether each line is a repeat, and finds the period with the fewest changes.
    pub(super) fn of(is_repeat: &[bool]) -> Self {
        let changes = |period: u8| {
            let before = std::iter::repeat_n(&false, period.into()).chain(is_repeat);
            (0..).zip(is_repeat.iter().zip(before)).filter(|(_, (a, b))| a != b).map(|(i, _)| i)
        };
        let period = (1..=MOST_USEFUL_PERIOD).min_by_key(|&period| changes(period).count());
        let period = period.expect("there are periods");
        Self::new(is_repeat.len() as u32, period, changes(period).collect())
    }

    pub(crate) fn is_none(&self) -> bool {
        self.pattern.is_none()
    }

    pub(crate) fn period(&self) -> u8 {
        self.pattern.as_ref().map_or(1, |pattern| pattern.period)
    }

    pub(crate) fn changes(&self) -> &[u32] {
        self.pattern.as_ref().map_or(&[], |pattern| &pattern.changes)
    }

    pub(super) fn lines(&self) -> u32 {
        self.lines
    }

    pub(crate) fn stored_lines(&self) -> u32 {
        self.pattern.as_ref().map_or(self.lines, |pattern| pattern.starts.len() as u32 - 1)
    }

    /// The stored line that a line of the page shows.
    pub(super) fn to_stored(&self, line: u32) -> u32 {
        let Some(pattern) = &self.pattern else { return line };
        pattern.starts.partition_point(|&start| start <= line) as u32 - 1
    }

    /// The first line of the page that shows a stored line. The two pages' ends correspond too.
    pub(crate) fn to_page(&self, stored: u32) -> u32 {
        self.pattern.as_ref().map_or(stored, |pattern| pattern.starts[stored as usize])
    }
}
