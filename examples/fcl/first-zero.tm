; A machine for turing.fcl. It turns the first 0 on the tape into a 1, and stops there.
;
;     quartet run examples/fcl/turing.fcl @examples/fcl/first-zero.tm '(1 0 0)'   prints (1 0)
((if 0 goto 3)
 (right)
 (goto 0)
 (write 1)
 (goto 5))
