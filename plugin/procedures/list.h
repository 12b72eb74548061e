/* Every procedure: LF_PROCEDURE(x) stands for lf_procedure_x, defined in this folder. */
LF_PROCEDURE(open)
LF_PROCEDURE(open_sample)
LF_PROCEDURE(export)
LF_PROCEDURE(fill)
LF_PROCEDURE(refocus)
LF_PROCEDURE(propagate)
