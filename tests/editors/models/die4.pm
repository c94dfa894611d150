dtmc
module die
  s : [0..2];
  [] s=0 -> 0.25 : (s'=1) + 0.75 : (s'=2);
  [] s>0 -> true;
endmodule
