//! Reading `.hci` files.

use super::scanner::{Event, Scanner};
use super::source::Source;
use super::unpack::{self, Finding, Unpacker};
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
    unpacker: Unpacker<R>,
    has_failed: bool,
}

impl<R: Read> Reader<R> {
    /// Reads from any stream, with a buffer of its own.
    pub fn new(input: R) -> Self {
        Self::from_source(Source::new(input))
    }

    /// Like [`Reader::new`], but seeks past the pages and tiles that are not wanted.
    pub fn seekable(input: R) -> Self
    where
        R: Seek,
    {
        Self::from_source(Source::seekable(input))
    }

    fn from_source(source: Source<R>) -> Self {
        Self { unpacker: Unpacker::new(Scanner::new(source)), has_failed: false }
    }

    /// Refuses files that are past these limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.unpacker.scanner.request.limits = limits;
        self
    }

    /// Gives only the pages whose index, counted from 0, is wanted.
    #[must_use]
    pub fn select(mut self, is_wanted: impl Fn(u32) -> bool + Send + 'static) -> Self {
        self.unpacker.scanner.request.select = Box::new(is_wanted);
        self
    }

    /// Gives only this part of each bitmap, and reads and decodes only the tiles under it.
    /// The region is cut down to fit a page; one that misses a page altogether is an error.
    #[must_use]
    pub fn region(mut self, region: Region) -> Self {
        self.unpacker.scanner.request.region = Some(region);
        self
    }

    /// Works in this pool, instead of the one that the calls are made in.
    #[cfg(feature = "parallel")]
    #[must_use]
    pub fn pool(mut self, pool: std::sync::Arc<rayon::ThreadPool>) -> Self {
        self.unpacker.pool = crate::base::parallel::Pool(Some(pool));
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
    pub fn headers(self) -> impl Iterator<Item = Result<Header>> {
        let mut scanner = self.unpacker.scanner;
        scanner.request.headers_only = true;
        let headers = std::iter::from_fn(move || scanner.next()).filter_map(|event| match event {
            Ok(Event::Page(page)) => page.wanted.is_some().then(|| Ok(page.into_header())),
            Ok(Event::LostPages { first, count }) => Some(Err(unpack::lost_pages(first, count))),
            Ok(Event::Damage(error)) | Err(error) => Some(Err(error)),
        });
        headers
            .scan(false, |has_failed, header| {
                (!std::mem::replace(has_failed, header.is_err())).then_some(header)
            })
            .fuse()
    }

    /// Gives pages with their indices and leaves very large ones for the caller to decode.
    #[cfg(feature = "cli")]
    pub(crate) fn pieces(mut self) -> impl Iterator<Item = Result<super::Piece>> {
        std::iter::from_fn(move || super::Piece::read(&mut self.unpacker))
    }

    /// Gives each page with the account of its bits.
    #[cfg(feature = "cli")]
    pub(crate) fn inspect_pages(
        self,
        visit: impl FnMut(Header, crate::codec::inspect::PageAccount) -> Result<()>,
    ) -> Result<()> {
        super::inspection::each_page(self.unpacker.scanner, visit)
    }

    /// Goes on after damage, and gives all that can be had.
    #[cfg(any(feature = "cli", test))]
    pub(crate) fn salvage(mut self) -> impl Iterator<Item = Result<Finding>> {
        std::iter::from_fn(move || self.unpacker.next())
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        if self.has_failed {
            return None;
        }
        let page = self.unpacker.next()?.and_then(Finding::into_whole_page);
        self.has_failed = page.is_err();
        Some(page)
    }
}

impl<R> std::fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}
