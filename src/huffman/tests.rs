use super::*;
use fastrand::Rng;

fn round_trip(code: &Code, message: &[u16]) -> usize {
    let alphabet = code.lengths().len();
    let mut output = BitWriter::default();
    table::write(&mut output, code);
    let start = output.position();
    for &symbol in message {
        let word = code.words()[usize::from(symbol)];
        output.put(word.bits.into(), word.length);
    }
    let bits = output.position() - start;
    let bytes = output.finish();

    let mut input = BitReader::new(&bytes);
    assert_eq!(&table::read(&mut input, alphabet, MAX_LENGTH).unwrap(), code);
    let decoder = Decoder::new(code);
    assert!(message.iter().all(|&symbol| decoder.read(&mut input) == symbol));
    input.finish(0).unwrap();
    bits
}

#[test]
fn abracadabra_takes_23_bits() {
    let code = Code::optimal(&block::count(b"ABRACADABRA"), MAX_LENGTH);
    assert_eq!(round_trip(&code, &b"ABRACADABRA".map(u16::from)), 23);
}

#[test]
fn textbook_frequencies_give_textbook_codes() {
    let percent = [32, 25, 20, 18, 5];
    assert_eq!(Code::optimal(&percent, MAX_LENGTH).cost(&percent), 223);
    let code = Code::optimal(&[25, 20, 40, 15], MAX_LENGTH);
    assert_eq!(code.lengths(), [2, 3, 1, 3]);
    let words: Vec<u32> = code.words().iter().map(|word| word.bits).collect();
    assert_eq!(words, [0b10, 0b110, 0b0, 0b111]);
}

#[test]
fn a_lone_symbol_takes_no_bits() {
    for frequencies in [&[9][..], &[0, 9], &[9, 0], &[0, 0, 9, 0, 0]] {
        let symbol = frequencies.iter().position(|&n| n > 0).unwrap() as u16;
        assert_eq!(round_trip(&Code::optimal(frequencies, MAX_LENGTH), &[symbol; 9]), 0);
    }
}

#[test]
fn alphabets_reach_65536_symbols() {
    let message: Vec<u16> = (0..=u16::MAX).collect();
    assert_eq!(round_trip(&Code::optimal(&vec![1; 65536], 16), &message), 16 * 65536);
    let skewed: Vec<u32> = (0..65536).map(|n| (1u32 << 31).checked_shr(n).unwrap_or(1)).collect();
    let code = Code::optimal(&skewed, MAX_LENGTH);
    assert_eq!(code.lengths().iter().max(), Some(&MAX_LENGTH));
    round_trip(&code, &message);
}

#[test]
fn trees_that_are_not_exactly_full_are_refused() {
    let cause = |lengths: &[u8]| Code::from_lengths(lengths.to_vec()).unwrap_err().to_string();
    assert!(cause(&[1, 1, 1]).contains("over-subscribed"));
    assert!(cause(&[1, 2, 2, 20]).contains("over-subscribed"));
    assert!(cause(&[1, 2]).contains("under-subscribed"));
    assert!(cause(&[2]).contains("under-subscribed"));
    assert!(cause(&[0, 0]).contains("under-subscribed"));
    assert!(cause(&[1, 21]).contains("too long"));
}

/// The least cost over every choice of lengths that fits in `room` leaves at depth `limit`.
fn brute_force(frequencies: &[u32], limit: u8, room: u32) -> Option<u64> {
    let Some((&first, rest)) = frequencies.split_first() else { return Some(0) };
    let costs = (1..=limit).filter_map(|length| {
        let rest = brute_force(rest, limit, room.checked_sub(1 << (limit - length))?)?;
        Some(rest + u64::from(first) * u64::from(length))
    });
    costs.min()
}

#[test]
fn codes_are_prefix_free_full_and_optimal() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..400 {
        let spread = rng.u32(1..12);
        let frequencies: Vec<u32> =
            (0..rng.usize(2..=7)).map(|_| rng.u32(1..4) << rng.u32(0..spread)).collect();
        let limit = rng.u8(3..=6);
        let code = Code::optimal(&frequencies, limit);

        let texts: Vec<String> =
            code.words().iter().map(|w| format!("{:01$b}", w.bits, w.length as usize)).collect();
        for text in &texts {
            assert_eq!(texts.iter().filter(|other| other.starts_with(text)).count(), 1);
        }
        let leaves: u32 = code.lengths().iter().map(|length| 1 << (limit - length)).sum();
        assert_eq!(leaves, 1 << limit);
        assert_eq!(Some(code.cost(&frequencies)), brute_force(&frequencies, limit, 1 << limit));
    }
}

#[test]
fn blocks_of_any_length_round_trip() {
    let mut rng = Rng::with_seed(2);
    for length in (0..40).chain(500..540).chain([5000, 70_001]) {
        let alphabet = rng.usize(1..=256);
        let skew = rng.i32(1..30);
        let symbols: Vec<u8> =
            (0..length).map(|_| (rng.f64().powi(skew) * alphabet as f64) as u8).collect();
        let mut output = BitWriter::default();
        output.put(5, 3);
        block::write(&mut output, &symbols, alphabet);
        let bytes = output.finish();

        let mut input = BitReader::new(&bytes);
        assert_eq!(input.get(3), 5);
        assert_eq!(block::read(&mut input, alphabet, length).unwrap(), symbols);
        input.finish(0).unwrap();
    }
}
