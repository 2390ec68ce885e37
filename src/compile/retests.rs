//! The code with which the machine sees whether a waiting guarded command's conditions have changed.
//!
//! It follows the `Select`, so that what it reads stays live while the process waits. No run goes
//! there: only a copy of the process does, which is woken with [`RETEST`].

use super::builder::Builder;
use crate::analysis::guard_conditions::{may_read_shared, tested_in};
use crate::analysis::ir::{BinaryOp, Expr, Literal, UnaryOp};
use crate::bytecode::{Builtin, Instruction, Operand, RETEST, Target, Value};

const OUT_OF_DATE: &str =
    "another process changed this condition while the command waited; send a message instead";

impl Builder<'_, '_> {
    /// `sequence` has just been compiled, and `taken` is its value.
    pub fn retest_conditions(&mut self, sequence: &[Expr], taken: Operand) {
        let (unit, function) = (self.compiler.unit, self.source);
        let shared = tested_in(sequence).filter(|it| may_read_shared(unit, function, it.1));
        let conditions = Vec::from_iter(shared);
        // An editor would count these reads as steps.
        if conditions.is_empty() || self.compiler.records_steps {
            return;
        }
        let is_select = |it: &Instruction| {
            matches!(
                it,
                Instruction::Builtin {
                    op: Builtin::Select,
                    ..
                }
            )
        };
        let code = &mut self.compiler.code;
        let select = code.instructions.iter().rposition(is_select);
        code.retested_selects.extend(select.map(|pc| pc as u32));

        let retest = self.constant(RETEST);
        let past = self.jump_if(BinaryOp::NotEqual, taken, retest);
        for (kept, condition) in conditions {
            let outer = std::mem::replace(&mut self.origin.span, condition.span);
            self.scoped(|this| {
                let kept = this.find(kept);
                let [then, now] = [this.read(kept), this.value(condition)].map(|from| {
                    let op = UnaryOp::Not;
                    this.compute(|to| Instruction::Unary { op, to, from })
                });
                let is_same = this.jump_if(BinaryOp::Equal, then, now);
                let words = this.literal(&Literal::Text(OUT_OF_DATE.to_owned()));
                this.apply(Builtin::Fault, &[words]);
                this.land([is_same]);
            });
            self.origin.span = outer;
        }
        let condition = self.constant(Value::Bool(false));
        self.emit(Instruction::Require { condition });
        self.land([past]);
    }

    fn jump_if(&mut self, op: BinaryOp, left: Operand, right: Operand) -> u32 {
        self.emit(Instruction::JumpIfCompare {
            when: true,
            op,
            left,
            right,
            target: Target(0),
        })
    }
}
