//! Bytes that the library hands over.

/// The bytes of a whole file.
pub struct Buffer(pub(crate) Vec<u8>);

/// Valid until the buffer is freed.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_buffer_data(buffer: Option<&Buffer>) -> *const u8 {
    buffer.map_or(std::ptr::null(), |buffer| buffer.0.as_ptr())
}

/// In bytes.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_buffer_length(buffer: Option<&Buffer>) -> usize {
    buffer.map_or(0, |buffer| buffer.0.len())
}

/// Does nothing with null.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_buffer_free(buffer: Option<Box<Buffer>>) {
    drop(buffer);
}
