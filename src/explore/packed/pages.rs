//! Large zeroed arrays, on huge pages where the system has them. Random access is then far cheaper.

use std::ops::{Deref, DerefMut, Range};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, AtomicU64};

use memmap2::{MmapMut, MmapRaw};

use crate::explore::Limit;

/// A type for which all zero bytes are a value, and which needs no drop.
///
/// # Safety
/// That must be so.
pub unsafe trait Zeroable {}

// SAFETY: these are plain integers.
unsafe impl Zeroable for u8 {}
unsafe impl Zeroable for u16 {}
unsafe impl Zeroable for u32 {}
unsafe impl Zeroable for u64 {}
unsafe impl Zeroable for AtomicU32 {}
unsafe impl Zeroable for AtomicU64 {}
// SAFETY: an array has nothing but its elements.
unsafe impl<T: Zeroable, const N: usize> Zeroable for [T; N] {}

/// Below this, a huge page would cost more to clear than it saves.
const HUGE_FROM_BYTES: usize = 2 << 20;

/// Below this, asking the system for pages would cost more than clearing some of the heap.
const MAPPED_FROM_BYTES: usize = 128 << 10;

pub struct Pages<T> {
    /// Raw, because atomics are written through `&self`: a pointer taken from a `&[u8]` may never
    /// be written through.
    elements: NonNull<[T]>,
    /// With none, the elements are a leaked `Box`.
    map: Option<MmapRaw>,
}

// SAFETY: it owns its elements, as a `Box` would.
unsafe impl<T: Send> Send for Pages<T> {}
unsafe impl<T: Sync> Sync for Pages<T> {}

impl<T: Zeroable> Pages<T> {
    pub fn empty() -> Pages<T> {
        Pages::on_heap(Box::default())
    }

    fn on_heap(elements: Box<[T]>) -> Pages<T> {
        let elements = NonNull::from(Box::leak(elements));
        Pages {
            elements,
            map: None,
        }
    }

    pub fn zeroed(length: usize) -> Result<Pages<T>, Limit> {
        Pages::new(length, HUGE_FROM_BYTES)
    }

    /// For an array of which only the start may ever be used.
    pub fn reserved(length: usize) -> Result<Pages<T>, Limit> {
        Pages::new(length, 4 * HUGE_FROM_BYTES)
    }

    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    fn new(length: usize, huge_from_bytes: usize) -> Result<Pages<T>, Limit> {
        let bytes = length.saturating_mul(size_of::<T>());
        if bytes < MAPPED_FROM_BYTES {
            // SAFETY: zeros are values of `T`.
            let boxed = unsafe { Box::<[T]>::new_zeroed_slice(length).assume_init() };
            return Ok(Pages::on_heap(boxed));
        }
        let refused = Limit::Memory(bytes as u64);
        let map = MmapRaw::from(MmapMut::map_anon(bytes).map_err(|_| refused)?);
        #[cfg(target_os = "linux")]
        if bytes >= huge_from_bytes {
            // Only advice: without it the search is slower and no less right.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        let first = NonNull::new(map.as_mut_ptr().cast()).ok_or(refused)?;
        Ok(Pages {
            elements: NonNull::slice_from_raw_parts(first, length),
            map: Some(map),
        })
    }
}

impl<T> Drop for Pages<T> {
    fn drop(&mut self) {
        if self.map.is_none() {
            // SAFETY: it came from `Box::leak`, and nothing refers to it any more.
            drop(unsafe { Box::from_raw(self.elements.as_ptr()) });
        }
    }
}

impl Pages<AtomicU64> {
    /// Gives the memory of these elements back to the system, where it can. They may read as 0
    /// afterwards. The range starts on a page boundary, and no other thread is using it.
    pub fn discard(&self, elements: Range<usize>) {
        #[cfg(target_os = "linux")]
        if let Some(map) = &self.map {
            // SAFETY: the elements are atomics, so they may change behind a shared reference, and
            // 0 is a value.
            let _ = unsafe {
                map.unchecked_advise_range(
                    memmap2::UncheckedAdvice::DontNeed,
                    elements.start * 8,
                    elements.len() * 8,
                )
            };
        }
        #[cfg(not(target_os = "linux"))]
        let _ = elements;
    }
}

impl<T: Zeroable> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the memory is aligned, long enough, and began as zeros, which are values of `T`.
        // The pointer came from no shared reference, so atomics among the elements may be written.
        unsafe { self.elements.as_ref() }
    }
}

impl<T: Zeroable> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { self.elements.as_mut() }
    }
}

/// Asks for an element to be brought into the cache. An index out of range is harmless.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    // SAFETY: a prefetch reads nothing and cannot fault.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
