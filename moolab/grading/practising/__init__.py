"""By-hand problems without end: for a student to practise on, and for an instructor's exams."""
