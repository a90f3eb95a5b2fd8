//! Reading `.hci` files.

use super::batches::Batches;
use super::lookahead::Lookahead;
use super::packed_page::{GroupState, PackedPage};
use super::scanner::Scanner;
use crate::base::parallel::Pool;
use crate::{Error, Header, Limits, Page, Region, Result};
use std::io::{Read, Seek};

/// Decodes a file of exactly one page, within the default [`Limits`].
pub fn decode(bytes: &[u8]) -> Result<Page> {
    let mut pages = Reader::new(bytes);
    match (pages.next().transpose()?, pages.next().transpose()?) {
        (Some(page), None) => Ok(page),
        _ => Err(Error::Usage("the file does not hold exactly one page; use a Reader".into())),
    }
}

/// Decodes every page of a file, each within the default [`Limits`].
///
/// A small file can hold many large pages. For files from strangers, use a [`Reader`].
pub fn decode_all(bytes: &[u8]) -> Result<Vec<Page>> {
    Reader::new(bytes).collect()
}

/// An iterator over the pages of a file, or of several files joined end to end.
///
/// Each page that it gives has passed its checksums. That no page is missing is known only when
/// it ends without an error. After an error it gives nothing more.
///
/// ```
/// # use hcimg::{Bitmap, Options, Page};
/// use hcimg::{Limits, Reader, Region};
/// # let bytes = hcimg::encode(&Page::new(Bitmap::new(640, 480)?), &Options::default())?;
/// let reader = Reader::seekable(std::io::Cursor::new(bytes))
///     .limits(Limits::default().max_pixels(100_000_000))
///     .select(|index| index == 0)
///     .region(Region { x: 600, y: 0, width: 100, height: 50 });
/// for page in reader {
///     assert_eq!(page?.bitmap.width(), 40);
/// }
/// # Ok::<(), hcimg::Error>(())
/// ```
pub struct Reader<R> {
    pub(super) scanner: Scanner<R>,
    pub(super) pool: Pool,
    batches: Batches<PackedPage, Page, Error>,
    has_failed: bool,
}

impl<R: Read> Reader<R> {
    /// Reads from any stream, with a buffer of its own.
    pub fn new(input: R) -> Self {
        Self::over(Lookahead::new(input))
    }

    /// Like [`Reader::new`], but seeks past the pages and tiles that are not wanted.
    pub fn seekable(input: R) -> Self
    where
        R: Seek,
    {
        Self::over(Lookahead::seekable(input))
    }

    fn over(input: Lookahead<R>) -> Self {
        Self {
            scanner: Scanner::new(input),
            pool: Pool::default(),
            batches: Batches::default(),
            has_failed: false,
        }
    }

    /// Refuses files that are past these limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.scanner.request.limits = limits;
        self
    }

    /// Gives only the pages whose index, counted from 0, is wanted.
    #[must_use]
    pub fn select(mut self, is_wanted: impl Fn(u32) -> bool + Send + 'static) -> Self {
        self.scanner.request.select = Box::new(is_wanted);
        self
    }

    /// Gives only this part of each bitmap, and reads and decodes only the tiles under it.
    /// The region is cut down to fit a page; one that misses a page altogether is an error.
    #[must_use]
    pub fn region(mut self, region: Region) -> Self {
        self.scanner.request.region = Some(region);
        self
    }

    /// Works in this pool, instead of the one that the calls are made in.
    #[cfg(feature = "parallel")]
    #[must_use]
    pub fn pool(mut self, pool: std::sync::Arc<rayon::ThreadPool>) -> Self {
        self.pool = Pool(Some(pool));
        self
    }

    /// Gives each page's header instead of its pixels, which are neither read nor checked.
    /// Call it before taking any page.
    ///
    /// ```
    /// # use hcimg::{Bitmap, Options, Page};
    /// # let bytes = hcimg::encode(&Page::new(Bitmap::new(640, 480)?), &Options::default())?;
    /// for header in hcimg::Reader::new(&bytes[..]).headers() {
    ///     assert_eq!(header?.width, 640);
    /// }
    /// # Ok::<(), hcimg::Error>(())
    /// ```
    pub fn headers(mut self) -> impl Iterator<Item = Result<Header>> {
        self.scanner.request.headers_only = true;
        self.scanner.filter_map(|page| {
            page.map(|page| page.wanted.is_some().then(|| page.into_header())).transpose()
        })
    }

    /// Checks all that reading the pages would, and counts them, but never holds a whole page:
    /// tiles are decoded in parallel and dropped, and those of one colour need no decoding.
    /// `each` is called for each page that has passed. Call it before taking any page.
    ///
    /// ```
    /// # use hcimg::{Bitmap, Options, Page};
    /// # let bytes = hcimg::encode(&Page::new(Bitmap::new(640, 480)?), &Options::default())?;
    /// let reader = hcimg::Reader::new(&bytes[..]);
    /// let pages = reader.check(|header| println!("page {} is sound", header.index + 1))?;
    /// assert_eq!(pages, 1);
    /// # Ok::<(), hcimg::Error>(())
    /// ```
    pub fn check(self, mut each: impl FnMut(Header)) -> Result<u32> {
        self.map_pages(PackedPage::check).try_fold(0, |count, header| {
            each(header?);
            Ok(count + 1)
        })
    }

    /// Like iterating, but with other work than decoding for each wanted page.
    /// The caller stops at the first error.
    pub(crate) fn map_pages<T: Send>(
        mut self,
        work: fn(PackedPage, &mut GroupState) -> Result<T>,
    ) -> impl Iterator<Item = Result<T>> {
        let mut batches = Batches::default();
        std::iter::from_fn(move || {
            batches.next(&mut self.scanner, &self.pool, |page, group| if_wanted(page, group, work))
        })
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        if self.has_failed {
            return None;
        }
        let decode = |page, group: &mut _| if_wanted(page, group, PackedPage::decode);
        let page = self.batches.next(&mut self.scanner, &self.pool, decode)?;
        self.has_failed = page.is_err();
        Some(page)
    }
}

/// Does `work` on a page that is wanted. Any other is decoded only for its group's model.
fn if_wanted<T>(
    page: PackedPage,
    group: &mut GroupState,
    work: fn(PackedPage, &mut GroupState) -> Result<T>,
) -> Option<Result<T>> {
    if page.wanted.is_some() {
        return Some(work(page, group));
    }
    // Damage here matters only to a later page that needs the model, which then says so.
    _ = page.check(group);
    None
}

impl<R> std::fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}
