//! Learns the guided form's built-in tables from a folder of 1-bit PNG scans.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, folder, output] = &arguments[..] else {
        return Err("usage: learn_guided FOLDER OUTPUT".into());
    };
    let pages = hcimg::learn::load_pages(folder.as_ref())?;
    let scans: Vec<hcimg::Bitmap> = pages.into_iter().map(|(_, scan)| scan).collect();
    Ok(std::fs::write(output, hcimg::learn::learn_guided(&scans)?)?)
}
