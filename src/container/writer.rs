//! Writing `.hci` files.

use super::batches::PIXELS_A_THREAD;
use super::numbering::MAX_GROUP_PIXELS;
use super::record::{self, Chain};
use super::version::FILE_START;
use super::{attributes, page_record};
use crate::base::parallel;
use crate::codec::grid::Grid;
use crate::codec::group;
use crate::codec::page::CodedPage;
use crate::{Attributes, Error, Method, Options, Page, Result};
use std::collections::VecDeque;
use std::io::Write;

/// Records wait for the pages before them. With more than this waiting on a group, it is closed.
const MOST_WAITING_BYTES: usize = 1 << 22;

/// Encodes one page as a whole file.
pub fn encode(page: &Page, options: &Options) -> Result<Vec<u8>> {
    let mut writer = Writer::new(Vec::new(), options.clone())?;
    writer.check(page)?;
    writer.file.write_groups(&[std::slice::from_ref(page)], options)?;
    writer.finish()
}

/// Writes a file page by page. It holds back a few pages for each thread, and the file is
/// complete only after [`Writer::finish`]. The bytes do not depend on the number of threads.
///
/// ```
/// use hcimg::{Bitmap, Options, Page, Writer};
/// let mut writer = Writer::new(Vec::new(), Options::default())?;
/// for height in [100, 200, 300] {
///     writer.write_page(Page::new(Bitmap::new(100, height)?))?;
/// }
/// let bytes = writer.finish()?;
/// assert_eq!(hcimg::decode_all(&bytes)?.len(), 3);
/// # Ok::<(), hcimg::Error>(())
/// ```
pub struct Writer<W> {
    pub(super) file: File<W>,
    options: Options,
    /// Pages that are not coded yet. Under the Huffman methods, each is a group of its own.
    groups: Vec<Vec<Page>>,
    /// The bytes of the other records that have come since the last group began.
    waiting_bytes: usize,
    /// Whether the last origin's pages have ended, so that another page must be set apart.
    pub(super) is_origin_over: bool,
}

impl<W: Write> Writer<W> {
    /// Starts a file. Fails if an option is out of range, or if writing fails.
    pub fn new(mut output: W, options: Options) -> Result<Self> {
        options.check()?;
        output.write_all(&FILE_START)?;
        let file = File {
            output,
            chain: Chain::new(),
            pages: 0,
            waiting: VecDeque::new(),
            is_broken: false,
        };
        Ok(Self { file, options, groups: Vec::new(), waiting_bytes: 0, is_origin_over: false })
    }

    /// Adds a page. One that is past the limits is refused, and leaves the writer usable.
    pub fn write_page(&mut self, page: Page) -> Result<()> {
        self.check(&page)?;
        self.set_apart()?;
        let is_best = self.options.method == Method::Best;
        let threads = self.options.pool.thread_count();
        let joins = |group: &Vec<Page>| {
            group.len() < self.options.group_pages as usize
                && pixels(group.iter().chain([&page])) <= MAX_GROUP_PIXELS
        };
        if is_best && let Some(group) = self.groups.last_mut().filter(|group| joins(group)) {
            group.push(page);
            return Ok(());
        }
        if self.groups.len() >= threads {
            self.flush()?;
        }
        self.groups.push(vec![page]);
        self.waiting_bytes = 0;
        let share = if is_best { MAX_GROUP_PIXELS } else { PIXELS_A_THREAD };
        if !is_best && self.groups.len() >= threads
            || pixels(self.groups.iter().flatten()) > share * threads as u64
        {
            self.flush()?;
        }
        Ok(())
    }

    /// Writes the pages held back and the end of the file, flushes, and gives the output back.
    pub fn finish(mut self) -> Result<W> {
        self.flush()?;
        let File { mut output, chain, pages, .. } = self.file;
        output.write_all(&chain.end_record(pages))?;
        output.flush()?;
        Ok(output)
    }

    /// Keeps the next page out of an origin that has ended.
    pub(super) fn set_apart(&mut self) -> Result<()> {
        match std::mem::take(&mut self.is_origin_over) {
            true => self.write_record(record::ORIGIN, &[]),
            false => Ok(()),
        }
    }

    /// Adds a page that is coded already, given the contents of its record for any index.
    pub(super) fn write_coded_page(
        &mut self,
        contents: impl FnOnce(u32) -> Vec<u8>,
        data: &[u8],
    ) -> Result<()> {
        self.options.limits.check_page_count(u64::from(self.pages_given()) + 1)?;
        self.set_apart()?;
        if !self.groups.is_empty() {
            self.flush()?;
        }
        self.file.write_page(&contents(self.file.pages), [data])
    }

    /// Adds a record that is not a page, after the pages so far.
    pub(super) fn write_record(&mut self, kind: u8, contents: &[u8]) -> Result<()> {
        self.file.waiting.push_back((self.pages_given(), record::frame(kind, contents)));
        self.waiting_bytes = self.waiting_bytes.saturating_add(contents.len());
        if self.groups.is_empty() || self.waiting_bytes > MOST_WAITING_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    fn pages_given(&self) -> u32 {
        self.file.pages + self.groups.iter().map(Vec::len).sum::<usize>() as u32
    }

    fn check(&self, page: &Page) -> Result<()> {
        let width = page.bitmap.width();
        let height = page.bitmap.height();
        self.options.limits.check_page_count(u64::from(self.pages_given()) + 1)?;
        self.options.limits.check_size(width, height)?;
        Grid::usual(width, height, self.options.tile)?;
        attributes::check(&page.attributes)
    }

    fn flush(&mut self) -> Result<()> {
        let groups = std::mem::take(&mut self.groups);
        self.file.write_groups(&groups.iter().map(Vec::as_slice).collect::<Vec<_>>(), &self.options)
    }
}

impl<W> std::fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Writer").field("options", &self.options).finish_non_exhaustive()
    }
}

fn pixels<'a>(pages: impl Iterator<Item = &'a Page>) -> u64 {
    pages.map(|page| u64::from(page.bitmap.width()) * u64::from(page.bitmap.height())).sum()
}

pub(super) struct File<W> {
    output: W,
    chain: Chain,
    pages: u32,
    /// Records that are not pages, each with the number of pages before it.
    waiting: VecDeque<(u32, Vec<u8>)>,
    /// Pages were lost to an error, so the file must never get an end that makes it look whole.
    pub(super) is_broken: bool,
}

impl<W: Write> File<W> {
    fn write_groups(&mut self, groups: &[&[Page]], options: &Options) -> Result<()> {
        if std::mem::replace(&mut self.is_broken, true) {
            return Err(Error::Usage("the writer has failed before".into()));
        }
        let coded = options
            .pool
            .run(|| parallel::map(groups.to_vec(), |group| encode_group(group, options)));
        for (group, coded) in groups.iter().zip(coded) {
            for ((page, coded), place) in group.iter().zip(coded?).zip(0..) {
                self.write_waiting()?;
                let contents =
                    page_record::write(self.pages, options.method, place, &page.attributes, &coded);
                self.write_page(&contents, coded.data())?;
            }
        }
        self.write_waiting()?;
        self.is_broken = false;
        Ok(())
    }

    fn write_page<'a>(
        &mut self,
        contents: &[u8],
        data: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<()> {
        let record = record::frame(record::PAGE, contents);
        self.output.write_all(&record)?;
        data.into_iter().try_for_each(|data| self.output.write_all(data))?;
        self.chain.add(&record);
        self.pages += 1;
        Ok(())
    }

    fn write_waiting(&mut self) -> Result<()> {
        while let Some((_, record)) = self.waiting.pop_front_if(|(due, _)| *due <= self.pages) {
            self.output.write_all(&record)?;
            self.chain.add(&record);
        }
        Ok(())
    }
}

fn encode_group(group: &[Page], options: &Options) -> Result<Vec<CodedPage>> {
    let bitmaps = Vec::from_iter(group.iter().map(|page| &page.bitmap));
    group::encode(&bitmaps, options, |coded| {
        let record = page_record::write(0, Method::Auto, 0, &Attributes::default(), coded);
        record.len() + coded.data_length()
    })
}
