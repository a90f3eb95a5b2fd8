//! Follows a recipe's steps, and checks what comes out against the source's hash.

use super::bounds::{Allowance, most_bytes, weight};
use super::filter::{self, Filter};
use super::held::Held;
use super::section::Section;
use super::step::{Recoding, Step};
use crate::base::parallel::{self, Pool};
use crate::container::fields::{Fields, malformed};
use crate::container::origin::Recipe;
use crate::{Error, Page, Region, Result};
use sha2::{Digest, Sha256};
use std::borrow::Cow;
use std::io::Write;
use std::sync::Arc;

/// About a page: with so much waiting for each thread, the work is done before more is read.
const WEIGHT_A_THREAD: u64 = 1 << 22;

/// A step whose page and carried bytes are at hand, so that any thread can work on it.
enum Task<'a> {
    Stream { recoding: Arc<Recoding>, page: Arc<Page>, region: Region, weight: u64 },
    Filtered { bytes: &'a [u8], filters: Vec<Filter>, weight: u64 },
    Ready(Action<'a>),
}

/// What must be done in order.
enum Action<'a> {
    Write(Cow<'a, [u8]>),
    Hold,
    Resume,
    Recall { number: u32, length: u32 },
}

impl<'a> Task<'a> {
    fn run(self) -> Result<Action<'a>> {
        let bytes = match self {
            Self::Stream { recoding, page, region, weight } => {
                recoding.run(&page.bitmap, region, weight)
            }
            Self::Filtered { bytes, filters, weight } => {
                filter::run_all(&filters, bytes.to_vec(), most_bytes(weight))
            }
            Self::Ready(action) => return Ok(action),
        };
        Ok(Action::Write(bytes?.into()))
    }
}

pub(super) struct Assembler<P, W> {
    pages: P,
    page: Option<(Arc<Page>, Allowance)>,
    threads: usize,
    output: Output<W>,
}

/// Tasks that have not been run yet.
#[derive(Default)]
struct Batch<'a> {
    tasks: Vec<Task<'a>>,
    weight: u64,
}

impl<P: Iterator<Item = Result<Page>>, W: Write> Assembler<P, W> {
    pub fn new(recipe: Recipe, pages: P, held: Held, output: W) -> Self {
        let output = Output { output, recipe, length: 0, hash: Sha256::new(), held };
        Self { pages, page: None, threads: Pool::default().thread_count(), output }
    }

    pub fn follow(&mut self, section: &Section) -> Result<()> {
        let mut steps = Fields(&section.steps);
        let mut carried = Fields(&section.carried);
        let mut batch = Batch::default();
        while !steps.0.is_empty() {
            let action = match Step::read(&mut steps)? {
                Step::Carry(length) => Action::Write(carried.bytes(length as usize)?.into()),
                Step::Hold => Action::Hold,
                Step::Resume => Action::Resume,
                Step::Recall { number, length } => Action::Recall { number, length },
                Step::Field(key) => Action::Write(self.value(&key)?.into()),
                Step::NextPage => {
                    self.turn_page(&mut batch)?;
                    continue;
                }
                Step::Streams { count, first } => {
                    self.add_streams(count, first, &mut batch)?;
                    continue;
                }
                Step::Filtered { length, filters } => {
                    let bytes = carried.bytes(length as usize)?;
                    let weight = weight(0, 0, bytes.len());
                    self.add(Task::Filtered { bytes, filters, weight }, weight, &mut batch)?;
                    continue;
                }
            };
            let length = if let Action::Write(bytes) = &action { bytes.len() } else { 0 };
            self.add(Task::Ready(action), weight(0, 0, length), &mut batch)?;
        }
        self.run(&mut batch)?;
        carried.finish()
    }

    /// Decodes any pages that no step needed, so that they are checked too.
    pub fn finish(mut self) -> Result<()> {
        self.page = None;
        self.pages.try_for_each(|page| page.map(drop))?;
        self.output.finish()
    }

    fn turn_page(&mut self, batch: &mut Batch) -> Result<()> {
        // The batch keeps the last page in memory, however little it needs of it.
        if let Some((page, _)) = self.page.take() {
            batch.weight += page.bitmap.as_bytes().len() as u64;
            self.run_if_full(batch)?;
        }
        let page = self.pages.next().ok_or_else(malformed)??;
        let allowance = Allowance::of(&page.bitmap);
        self.page = Some((Arc::new(page), allowance));
        Ok(())
    }

    fn value(&mut self, key: &[u8]) -> Result<Vec<u8>> {
        let (page, allowance) = self.page.as_mut().ok_or_else(malformed)?;
        let field = page.attributes.metadata.iter().find(|field| field.key.as_bytes() == key);
        let value = &field.ok_or_else(malformed)?.value;
        allowance.spend(weight(0, 0, value.len())).map(|()| value.clone())
    }

    fn add_streams(&mut self, count: u32, first: Recoding, batch: &mut Batch) -> Result<()> {
        let weight = first.weight();
        let recoding = Arc::new(first);
        for place in 0..count {
            let (page, allowance) = self.page.as_mut().ok_or_else(malformed)?;
            allowance.spend(weight)?;
            let region = recoding.region_below(place).ok_or_else(malformed)?;
            let task =
                Task::Stream { recoding: recoding.clone(), page: page.clone(), region, weight };
            self.add(task, weight, batch)?;
        }
        Ok(())
    }

    fn add<'a>(&mut self, task: Task<'a>, weight: u64, batch: &mut Batch<'a>) -> Result<()> {
        batch.tasks.push(task);
        batch.weight += weight;
        self.run_if_full(batch)
    }

    fn run_if_full(&mut self, batch: &mut Batch) -> Result<()> {
        // One thread does best to work on a page while it is still in the cache.
        let is_full =
            self.threads == 1 || batch.weight >= 2 * WEIGHT_A_THREAD * self.threads as u64;
        if is_full { self.run(batch) } else { Ok(()) }
    }

    fn run(&mut self, batch: &mut Batch) -> Result<()> {
        let actions = parallel::map(std::mem::take(batch).tasks, Task::run);
        actions.into_iter().try_for_each(|action| self.output.act(action?))
    }
}

struct Output<W> {
    output: W,
    recipe: Recipe,
    length: u64,
    hash: Sha256,
    held: Held,
}

impl<W: Write> Output<W> {
    fn act(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Write(bytes) if self.held.is_open() => self.held.add(&bytes),
            Action::Write(bytes) => self.write(&bytes),
            Action::Hold => self.held.open(),
            Action::Resume => self.held.close(),
            Action::Recall { number, length } => {
                let bytes = self.held.recall(number, length as usize)?;
                self.write(&bytes)
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len() as u64;
        if self.length > self.recipe.length {
            return Err(differs());
        }
        self.hash.update(bytes);
        Ok(self.output.write_all(bytes)?)
    }

    fn finish(mut self) -> Result<()> {
        if !self.held.is_empty() {
            return Err(malformed());
        }
        if self.length != self.recipe.length || self.hash.finalize()[..] != self.recipe.sha256 {
            return Err(differs());
        }
        Ok(self.output.flush()?)
    }
}

fn differs() -> Error {
    Error::invalid("the restored bytes do not match the original's checksum")
}
