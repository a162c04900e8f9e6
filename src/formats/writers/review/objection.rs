//! The constructs that we read and Uppaal refuses, and how each is put to the user.

use crate::source::{Diagnostic, Span};

/// Something that Uppaal will refuse, and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objection {
    pub construct: Construct,
    pub span: Span,
}

/// Lists each construct once, with what it is and what to do about it.
macro_rules! constructs {
    ($($name:ident: $description:literal, $remedy:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Construct {
            $($name,)*
        }

        impl Construct {
            fn description(self) -> &'static str {
                match self {
                    $(Self::$name => $description,)*
                }
            }

            fn remedy(self) -> &'static str {
                match self {
                    $(Self::$name => $remedy,)*
                }
            }
        }
    };
}

constructs! {
    // Spelling.
    StraySemicolon: "a `;` that ends no declaration", "remove it";
    Prefixes: "this combination of prefixes", "a type takes one prefix, or `urgent broadcast` in that order";
    OddString: "a string that is empty or holds a quotation mark", "write another string";
    LongName: "a name of more than 4000 characters", "shorten it";
    TypeAsName: "the name of a type as a parameter or after a `.`", "rename one of the two";
    CommaStatement: "a comma between statements", "write `;`";
    OldFunction: "the function `normal`", "it is now called `random_normal`";

    // Elements of XML that are carried along.
    StrayElement: "the file, or lose a part of it, for an unknown element that is carried along here", "remove it";

    // Declarations.
    NotInXtaProcess: "this declaration inside a `process` of XTA", "make it global, or write XML";
    EarlyInstantiation: "an instantiation among the global declarations", "move it to the system declarations";
    NameOfTemplate: "a process with the name of a template", "rename one of the two";
    ConstantChannel: "a `const` or `meta` channel", "remove the prefix";
    StringVariable: "a string that is not constant", "declare it `const`";
    StringField: "a string inside a struct", "keep the string outside";
    ScalarInitialiser: "an initialiser for a scalar, or for an array over a scalar set", "set the values in an update";
    ScalarInFunction: "a scalar, or an array over a scalar set, as a variable of a function", "declare it outside";
    NotComputable: "a value here that it does not take for a constant",
        "it counts only constants outside functions, and `const` parameters of templates that are no references or doubles";
    FreeParameterAsSize: "a size that depends on a parameter which the `system` line leaves open",
        "list instances such as `Q = P(1);`";
    ResultType: "a function whose result holds an array, a clock or a string", "use a reference parameter";
    MissingReturn: "a function whose last statement is not a `return`", "add one at the end";
    ReturnInVoid: "`return` with an expression in a `void` function", "make two statements of it";
    SpawnOffEdge: "`spawn` outside the update of an edge", "move it there";

    // Expressions.
    SideEffect: "an expression here that may change a variable",
        "passing a variable to a reference parameter counts as a change, unless the parameter is `const`";
    Mismatch: "this value, whose type it takes for another than the one needed",
        "ranges and sizes must be spelled alike, as by one typedef";
    Operands: "these operands for this operator", "arrays and structs must be of one typedef, and clock constraints have no value";
    Results: "these two results of `?:`", "use `if`, or `imply` for clock constraints";
    NotAnInteger: "a value here that is not an integer", "convert it, as by `fint(d)` or `b ? 1 : 0`";
    NotAStatement: "a clock constraint or a difference of clocks as a statement", "remove it";
    ChosenReference: "`?:` as the argument for a reference parameter of a template", "name the variable";
    NotAGuard: "this guard, because it negates clock constraints or offers a choice of them", "use one edge for each case";
    NotAnInvariant: "this invariant", "compare clocks with integers, and join the bounds with `&&`";

    // Queries.
    SpacedQuantifier: "blanks inside `E<>`, `A[]`, `E[]` or `A<>`", "remove them";
    KeywordInQuery: "this name in a query, where it is a keyword", "rename it in the model";
    XorInQuery: "`xor` in a query", "write `!=`";
    NotAFormula: "this as a state formula", "a rate belongs in an invariant";
    NotAMeasure: "the bound of anything but an integer or a clock", "keep the value in a variable or a clock";
    RealInQuery: "doubles and hybrid clocks in a symbolic query", "keep the value in an integer";
    DeadlockInLiveness: "`deadlock` outside `E<>` and `A[]`", "`hdta check` answers it";
    DeadlockWithPriorities: "`deadlock` in a model with priorities", "`hdta check` answers it";
    DeadlockWithGuardedReceiver: "`deadlock` in a model where the receiver of a broadcast has a clock guard",
        "`hdta check` answers it";
    SymbolicWithSpawning: "a symbolic query on a model with dynamic templates", "ask a statistical query";
}

impl std::fmt::Display for Objection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Uppaal will refuse {}", self.construct.description())
    }
}

impl Objection {
    pub fn warning(&self) -> Diagnostic {
        Diagnostic::warning(self.span, self.to_string()).hint(self.construct.remedy())
    }
}
