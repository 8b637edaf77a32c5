//! Teams, account settings and the console.
