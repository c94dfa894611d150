dtmc
module die
  s : [0..2];
  [] s=0 -> 0.125 : (s'=1) + 0.875 : (s'=2);
  [] s>0 -> true;
endmodule
