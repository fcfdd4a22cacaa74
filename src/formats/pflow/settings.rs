//! Settings of places and transitions that do not change how the net fires, with what the editor writes by default.

pub(super) const OF_PLACE: [(&str, &str); 1] = [("isStatic", "false")];

pub(super) const OF_TRANSITION: [(&str, &str); 6] = [
    ("automatic", "false"),
    ("informed", "true"),
    ("enableWhenTrue", "false"),
    ("guard", "none"),
    ("cost", "0"),
    ("type", "0"),
];

/// The attributes of `<stochasticProperties>`.
pub(super) const DISTRIBUTION: [(&str, &str); 5] =
    [("distribution", "Exponential"), ("labelVar1", "Rate (λ)"), ("labelVar2", " "), ("var1", "1.0"), ("var2", "1.0")];
