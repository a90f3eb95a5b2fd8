//! Pixels, one to a byte.

pub fn must(holds: bool) -> Option<()> {
    holds.then_some(())
}

#[derive(Clone)]
pub struct Picture {
    pub width: i64,
    pub height: i64,
    pixels: Vec<u8>,
}

impl Picture {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width: width as i64, height: height as i64, pixels: vec![0; width * height] }
    }

    fn index(&self, x: i64, y: i64) -> Option<usize> {
        ((0..self.width).contains(&x) && (0..self.height).contains(&y))
            .then(|| (y * self.width + x) as usize)
    }

    /// 0 outside.
    pub fn get(&self, x: i64, y: i64) -> i64 {
        self.index(x, y).map_or(0, |at| self.pixels[at].into())
    }

    /// Adds ink, unless outside.
    pub fn mark(&mut self, x: i64, y: i64, ink: i64) {
        if let Some(at) = self.index(x, y) {
            self.pixels[at] |= ink as u8;
        }
    }

    /// Adds a row of pixels whose leftmost is the value's highest bit.
    pub fn mark_row(&mut self, x: i64, y: i64, value: usize, count: usize) {
        (0..count).for_each(|i| self.mark(x + i as i64, y, (value >> (count - 1 - i) & 1) as i64));
    }

    pub fn add(&mut self, other: &Self, left: i64, top: i64) {
        for y in 0..other.height {
            (0..other.width).for_each(|x| self.mark(left + x, top + y, other.get(x, y)));
        }
    }

    /// Changes the pixels under the other's ink.
    pub fn flip(&mut self, other: &Self, left: i64, top: i64) {
        for (x, y) in (0..other.height).flat_map(|y| (0..other.width).map(move |x| (x, y))) {
            if let Some(at) = self.index(left + x, top + y) {
                self.pixels[at] ^= other.get(x, y) as u8;
            }
        }
    }

    pub fn invert(&mut self) {
        self.pixels.iter_mut().for_each(|pixel| *pixel ^= 1);
    }

    pub fn packed(&self) -> Vec<u8> {
        let byte = |x: i64, y: i64| (0..8).fold(0, |byte, i| byte << 1 | self.get(x + i, y) as u8);
        (0..self.height).flat_map(|y| (0..self.width).step_by(8).map(move |x| byte(x, y))).collect()
    }
}
