//! Large buffers in large pages. Filling fresh memory otherwise costs a fault every 4 KB.

/// Asks for huge pages under a buffer that is about to be filled. Only Linux has to be asked.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn prefer_huge<T>(buffer: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        use std::ffi::{c_int, c_void};
        const HUGE_PAGE: usize = 2 << 20;
        const MADV_HUGEPAGE: c_int = 14;
        extern "C" {
            fn madvise(start: *mut c_void, length: usize, advice: c_int) -> c_int;
        }
        let start = buffer.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let length = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies in the buffer, and this advice changes none of its contents.
            unsafe { madvise(start.add(skipped).cast(), length, MADV_HUGEPAGE) };
        }
    }
}
