//! Writing to a string.

/// `write!` to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write;
        let _ = write!($out, $($format)*);
    }};
}

/// [`put!`], and a line end.
macro_rules! putln {
    ($out:expr, $($format:tt)*) => {{
        put!($out, $($format)*);
        $out.push('\n');
    }};
}
