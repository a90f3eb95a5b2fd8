//! Generated pages of text, in an alphabet of random strokes.

use fastrand::Rng;
use hcimg::Bitmap;

/// Lines of words in letters about `size` pixels high. Of 100 pixels on a letter's edge, `noise`
/// are changed; with none, the page is as if born digital.
pub fn page(width: u32, height: u32, size: u32, noise: u32, seed: u64) -> Bitmap {
    let mut rng = Rng::with_seed(seed);
    let mut alphabet: Vec<Bitmap> = Vec::new();
    for index in 0..24 {
        // Some are another with a stroke added, as an e is a c.
        let mut letter = match index % 3 {
            2 => alphabet[index - 1].clone(),
            _ => Bitmap::new(rng.u32(size / 2..=size), rng.u32(size * 3 / 4..=size)).unwrap(),
        };
        add_strokes(&mut letter, if index % 3 == 2 { 1 } else { 4 }, size / 8 + 1, &mut rng);
        alphabet.push(letter);
    }
    let word = |_| (0..rng.usize(1..7)).map(|_| rng.usize(..alphabet.len())).collect();
    let words: Vec<Vec<usize>> = (0..20).map(word).collect();

    let mut page = Bitmap::new(width, height).unwrap();
    // Letters run off every edge.
    let size = i64::from(size);
    for baseline in (size / 2..i64::from(height) + size).step_by(size as usize * 3 / 2) {
        let mut left = -size / 3;
        while left < i64::from(width) {
            for &index in &words[rng.usize(..words.len())] {
                let letter = &alphabet[index];
                let top = baseline - i64::from(letter.height()) + (index % 5 / 4) as i64 * size / 4;
                print(&mut page, letter, [left, top], noise, &mut rng);
                left += i64::from(letter.width()) + 2 + i64::from(noise > 0 && rng.bool());
            }
            left += size / 2;
        }
    }
    page
}

/// A joined-up line from the middle, through random points.
fn add_strokes(letter: &mut Bitmap, count: usize, thickness: u32, rng: &mut Rng) {
    let room = [letter.width(), letter.height()].map(|side| side - thickness);
    let mut from = room.map(|side| side / 2);
    for _ in 0..count {
        let to = room.map(|side| rng.u32(..=side));
        for step in 0..=200 {
            let [x, y] = [0, 1].map(|axis| (from[axis] * (200 - step) + to[axis] * step) / 200);
            (0..thickness.pow(2))
                .for_each(|at| letter.set(x + at % thickness, y + at / thickness, true));
        }
        from = to;
    }
}

fn print(page: &mut Bitmap, letter: &Bitmap, [left, top]: [i64; 2], noise: u32, rng: &mut Rng) {
    for (x, y) in (0..letter.height()).flat_map(|y| (0..letter.width()).map(move |x| (x, y))) {
        let is_edge = x > 0 && letter.get(x, y) != letter.get(x - 1, y);
        let is_ink = letter.get(x, y) != (is_edge && rng.u32(..100) < noise);
        let x = left + i64::from(x);
        let y = top + i64::from(y);
        if is_ink && (0..page.width().into()).contains(&x) && (0..page.height().into()).contains(&y)
        {
            page.set(x as u32, y as u32, true);
        }
    }
}
