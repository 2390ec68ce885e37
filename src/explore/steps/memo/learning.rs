//! Runs the ways of a step that the memo does not know, and adds their leaves to the trees.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use indexmap::IndexSet;
use parking_lot::RwLockWriteGuard;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::leaf::{Bearing, Leaf, Marks, leaf_words};
use super::shared::{root_of, trees_for};
use super::trees::{TreeWriter, Trees};
use crate::bytecode::Code;
use crate::explore::packed::{Codec, Naming, PartKey};
use crate::explore::steps::answer::{Answer, Question};
use crate::explore::steps::recorder::Change;
use crate::explore::steps::stepper::Workbench;
use crate::explore::steps::{EdgeLabel, Flags, Interruption, StateSpace, Stepper};
use crate::explore::thresholds::MAX_CACHED_LABELS;

pub struct Learner {
    /// Its trees may be newer than those that the memo is reading.
    pub writer: TreeWriter,
    pub workbench: Workbench,
    answer: Answer,
    /// The first of the shared ones.
    pub bearings: IndexSet<Bearing, FxBuildHasher>,
    /// Some of the shared ones, which spares their lock.
    labels: FxHashMap<EdgeLabel, u32>,
    /// The words of a leaf's changes, while they are put together.
    changes: Vec<u64>,
}

impl Learner {
    pub fn new(trees: Arc<Trees>) -> Learner {
        let (workbench, answer, bearings, labels, changes) = Default::default();
        Learner {
            writer: TreeWriter::new(trees),
            workbench,
            answer,
            bearings,
            labels,
            changes,
        }
    }

    /// Appends the leaves of the ways that begin with these choices.
    #[inline(never)]
    pub fn learn(
        &mut self,
        space: &StateSpace<'_>,
        (question, choices): (Question, &[u64]),
        state: &[u64],
        leaves: &mut Vec<AtomicU64>,
    ) -> Result<(), Interruption> {
        let codec = loop {
            let mut codec = space.codec.read();
            let (epoch, answer) = (codec.epoch, &mut self.answer);
            Stepper(space).run(
                (&codec, state),
                (question, choices),
                &mut self.workbench,
                answer,
            )?;
            if !answer.changes.iter().all(Change::is_known) {
                drop(codec);
                codec = RwLockWriteGuard::downgrade(space.intern(&mut answer.changes)?);
            }
            if codec.words_needed() > state.len() {
                return Err(Interruption::Narrow);
            }
            if codec.epoch == epoch {
                break codec;
            }
        };
        let trees = &self.writer.trees;
        if (trees.epoch, trees.words) != (codec.epoch, state.len()) {
            self.writer = TreeWriter::new(trees_for(space, codec.epoch, None)?);
        }
        for way in 0..self.answer.ways.len() {
            let first = leaves.len();
            self.append_leaf(space, (&codec, state), question, way, leaves);
            let leaf = Leaf(&leaves[first..][..leaf_words(state.len())]);
            let path = &self.answer.dependencies[self.answer.ways[way].dependencies.clone()];
            if self
                .writer
                .add((&codec, state), root_of(question), path, leaf)
                .is_none()
            {
                let larger = trees_for(space, codec.epoch, Some(&self.writer.trees))?;
                self.writer = TreeWriter::new(larger);
            }
        }
        Ok(())
    }

    fn append_leaf(
        &mut self,
        space: &StateSpace<'_>,
        (codec, state): (&Codec, &[u64]),
        question: Question,
        index: usize,
        leaves: &mut Vec<AtomicU64>,
    ) {
        let (answer, way) = (&self.answer, &self.answer.ways[index]);
        let (mut marks, changes) = (
            marks_of(&space.runtime.code, answer, index),
            way.changes.clone(),
        );
        let bearing = self.number_bearing(
            space,
            Bearing {
                standings: answer.standings(question, way.flags.has(Flags::YES)),
                advanced: way.label.step.advanced,
            },
        );
        let changes = &self.answer.changes[changes];
        let relinks = codec.has_loose_objects
            && codec.naming == Naming::Objects
            && changes.iter().any(|it| it.relinks(codec));
        let moves = marks.flags.has(Flags::MOVES);
        marks.flags.set(Flags::RELINKS, relinks);
        marks.flags.set(Flags::STAYS, moves && changes.is_empty());

        self.changes.clear();
        self.changes.resize(state.len(), u64::MAX);
        self.changes.resize(2 * state.len(), 0);
        let (kept, set) = self.changes.split_at_mut(state.len());
        for (slot, code) in changes.iter().map(Change::target) {
            codec.field_at(slot).put(codec.bits, kept, 0);
            codec.field_at(slot).put(codec.bits, set, code);
        }
        let mut number = Leaf::label_for(self.answer.ways[index].footprint);
        if moves && space.plan.builds_graph {
            let mut label = std::mem::take(&mut self.answer.ways[index].label);
            label.relinks = relinks;
            let steps = &self.answer.moves[self.answer.ways[index].moves.clone()];
            label.is_one_plain_step = matches!(steps, [only] if only.choices.is_empty());
            label.shifts.extend(changes.iter().filter_map(|change| {
                let (PartKey::Process(pid), (slot, code)) = (change.key, change.target()) else {
                    return None;
                };
                Some((pid, codec.field_at(slot).get(codec.bits, state), code))
            }));
            number = self.number_label(space, label);
        }
        let header = Leaf::header(marks, bearing, number);
        leaves.extend(
            header
                .iter()
                .chain(&self.changes)
                .map(|&it| AtomicU64::new(it)),
        );
    }

    fn number_bearing(&mut self, space: &StateSpace<'_>, bearing: Bearing) -> u32 {
        self.bearings.get_index_of(&bearing).unwrap_or_else(|| {
            let number = space.memo.bearings.lock().insert_full(bearing).0;
            self.catch_up(space);
            number
        }) as u32
    }

    /// Takes in the bearings that other threads have added.
    #[cold]
    pub fn catch_up(&mut self, space: &StateSpace<'_>) {
        let all = space.memo.bearings.lock();
        self.bearings
            .extend(all[self.bearings.len()..].iter().copied());
    }

    fn number_label(&mut self, space: &StateSpace<'_>, label: EdgeLabel) -> u32 {
        if let Some(&number) = self.labels.get(&label) {
            return number;
        }
        let kept = (self.labels.len() < MAX_CACHED_LABELS).then(|| label.clone());
        let number = space.labels.lock().insert_full(label).0 as u32;
        self.labels.extend(kept.map(|label| (label, number)));
        number
    }
}

fn marks_of(code: &Code, answer: &Answer, way: usize) -> Marks {
    let (sections, way) = (&code.sections, &answer.ways[way]);
    let bit_of = |section: u32| {
        let name = &sections[section as usize].name;
        1 << (sections.iter().position(|it| it.name == *name).unwrap_or(0) % 16)
    };
    let mut marks = Marks {
        flags: way.flags,
        ..Marks::default()
    };
    marks.flags.set(Flags::FINISHES, way.label.finishes);
    marks.flags.set(Flags::TOUCHES, !way.footprint.is_empty());
    marks.flags.set(Flags::PASSES, !way.passes.is_empty());
    for &section in &answer.inside {
        marks.inside |= bit_of(section);
        if !sections[section as usize].shared {
            marks.exclusive |= bit_of(section);
        }
    }
    marks.passes = way.passes.iter().fold(0, |all, it| all | bit_of(it.1));
    marks
}
