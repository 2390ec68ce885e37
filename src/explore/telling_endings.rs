//! Picks out, among very many endings, the few that a report needs: those with the least final
//! values, and those in which a variable is at its least or greatest. Reading all the values of an
//! ending takes microseconds, and comparing two packed ones does not.

use std::collections::BTreeMap;

use super::packed::{BitField, Codec, Part, PartKey, SlotIndex};
use crate::bytecode::{Code, Home, Shape, Value};
use crate::verdict::MAX_OUTCOMES;
use crate::vm::Object;

/// A cell of the globals in which endings differ.
struct VaryingCell<'a> {
    offset: u32,
    field: &'a BitField,
    /// For each of its values, a number that sorts as the final value does.
    numbers: Vec<i64>,
    is_variable: bool,
}

/// None unless the endings differ in nothing but plain numbers and truth values.
pub fn telling_endings<'e>(
    code: &Code,
    codec: &Codec,
    endings: &[&'e [u64]],
) -> Option<Vec<&'e [u64]>> {
    let cells = varying_cells(code, codec, endings)?;
    let number =
        |cell: &VaryingCell<'_>, ending| cell.numbers[cell.field.get(codec.bits, ending) as usize];
    let mut least = BTreeMap::<Vec<i64>, &[u64]>::new();
    for &ending in endings {
        let numbers = cells.iter().map(|cell| number(cell, ending));
        let greatest = least
            .last_key_value()
            .filter(|_| least.len() > MAX_OUTCOMES);
        if greatest.is_none_or(|(greatest, _)| numbers.clone().lt(greatest.iter().copied())) {
            least.insert(numbers.collect(), ending);
        }
        if least.len() > MAX_OUTCOMES + 1 {
            least.pop_last();
        }
    }
    let extremes = cells.iter().filter(|it| it.is_variable).flat_map(|cell| {
        let (all, key) = (endings.iter().copied(), |ending: &&'e [u64]| {
            number(cell, ending)
        });
        [all.clone().min_by_key(key), all.max_by_key(key)]
    });
    Some(least.into_values().chain(extremes.flatten()).collect())
}

/// In the order in which final values are compared.
fn varying_cells<'a>(
    code: &Code,
    codec: &'a Codec,
    endings: &[&[u64]],
) -> Option<Vec<VaryingCell<'a>>> {
    let first = *endings.first()?;
    let mut differences = vec![0; first.len()];
    for ending in endings {
        let words = differences.iter_mut().zip(first.iter().zip(*ending));
        words.for_each(|(all, (one, other))| *all |= one ^ other);
    }
    // A pointer to a global shows that global's value in another place as well.
    let state = codec.unpack(first);
    let mut values = state
        .globals
        .iter()
        .chain(state.heap.iter().flat_map(Object::cells));
    if values.any(|it| matches!(it, Value::Ref(at) if at.home == Home::GLOBALS)) {
        return None;
    }
    let mut cells = Vec::new();
    for (slot, index) in codec.slots().iter().zip(0..) {
        match slot.key {
            _ if slot.field.get(codec.bits, &differences) == 0 => {}
            PartKey::Process(_) | PartKey::Port(_) | PartKey::Kernel => {}
            PartKey::Cell(Home::GLOBALS, offset) => {
                cells.push(plain_cell(code, codec, index, offset)?)
            }
            _ => return None,
        }
    }
    cells.sort_by_key(|cell| cell.offset);
    Some(cells)
}

fn plain_cell<'a>(
    code: &Code,
    codec: &'a Codec,
    slot: SlotIndex,
    offset: u32,
) -> Option<VaryingCell<'a>> {
    let global = Some(code.global_at(offset)).filter(|it| !it.hidden)?;
    let scalar = code.shapes.scalar_at(global.shape, offset - global.offset);
    let parts = codec.dictionary_at(slot).parts();
    let number = |part: &Part| match (&parts[0], part) {
        (Part::Cell(Value::Bool(_)), &Part::Cell(Value::Bool(truth))) => Some(truth.into()),
        (Part::Cell(Value::Int(_)), &Part::Cell(Value::Int(number))) => code
            .shapes
            .member_name(scalar, number)
            .is_none()
            .then_some(number),
        _ => None,
    };
    Some(VaryingCell {
        offset,
        field: codec.field_at(slot),
        numbers: parts.iter().map(number).collect::<Option<_>>()?,
        is_variable: matches!(code.shapes.get(global.shape), Shape::Scalar(_)),
    })
}
