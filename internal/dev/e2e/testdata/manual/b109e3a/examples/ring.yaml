# A ring of 100 populations, each exciting itself and its two neighbours. Fluctuations are
# coherent between neighbours and fade with the distance along the ring.
#
#   starter sweep --config examples/ring.yaml
#   starter sweep --config examples/ring.yaml --set P00.mu=21,23
name: ring

# Defaults for every population and projection.
n: 200
k: 200
kj: 2

duration: 20s
warmup: 1s
segment: 1s
bin: 1

populations: [
  P00, P01, P02, P03, P04, P05, P06, P07, P08, P09,
  P10, P11, P12, P13, P14, P15, P16, P17, P18, P19,
  P20, P21, P22, P23, P24, P25, P26, P27, P28, P29,
  P30, P31, P32, P33, P34, P35, P36, P37, P38, P39,
  P40, P41, P42, P43, P44, P45, P46, P47, P48, P49,
  P50, P51, P52, P53, P54, P55, P56, P57, P58, P59,
  P60, P61, P62, P63, P64, P65, P66, P67, P68, P69,
  P70, P71, P72, P73, P74, P75, P76, P77, P78, P79,
  P80, P81, P82, P83, P84, P85, P86, P87, P88, P89,
  P90, P91, P92, P93, P94, P95, P96, P97, P98, P99,
  ]

projections:
  - {from: P00, to: [P99, P00, P01]}
  - {from: P01, to: [P00, P01, P02]}
  - {from: P02, to: [P01, P02, P03]}
  - {from: P03, to: [P02, P03, P04]}
  - {from: P04, to: [P03, P04, P05]}
  - {from: P05, to: [P04, P05, P06]}
  - {from: P06, to: [P05, P06, P07]}
  - {from: P07, to: [P06, P07, P08]}
  - {from: P08, to: [P07, P08, P09]}
  - {from: P09, to: [P08, P09, P10]}
  - {from: P10, to: [P09, P10, P11]}
  - {from: P11, to: [P10, P11, P12]}
  - {from: P12, to: [P11, P12, P13]}
  - {from: P13, to: [P12, P13, P14]}
  - {from: P14, to: [P13, P14, P15]}
  - {from: P15, to: [P14, P15, P16]}
  - {from: P16, to: [P15, P16, P17]}
  - {from: P17, to: [P16, P17, P18]}
  - {from: P18, to: [P17, P18, P19]}
  - {from: P19, to: [P18, P19, P20]}
  - {from: P20, to: [P19, P20, P21]}
  - {from: P21, to: [P20, P21, P22]}
  - {from: P22, to: [P21, P22, P23]}
  - {from: P23, to: [P22, P23, P24]}
  - {from: P24, to: [P23, P24, P25]}
  - {from: P25, to: [P24, P25, P26]}
  - {from: P26, to: [P25, P26, P27]}
  - {from: P27, to: [P26, P27, P28]}
  - {from: P28, to: [P27, P28, P29]}
  - {from: P29, to: [P28, P29, P30]}
  - {from: P30, to: [P29, P30, P31]}
  - {from: P31, to: [P30, P31, P32]}
  - {from: P32, to: [P31, P32, P33]}
  - {from: P33, to: [P32, P33, P34]}
  - {from: P34, to: [P33, P34, P35]}
  - {from: P35, to: [P34, P35, P36]}
  - {from: P36, to: [P35, P36, P37]}
  - {from: P37, to: [P36, P37, P38]}
  - {from: P38, to: [P37, P38, P39]}
  - {from: P39, to: [P38, P39, P40]}
  - {from: P40, to: [P39, P40, P41]}
  - {from: P41, to: [P40, P41, P42]}
  - {from: P42, to: [P41, P42, P43]}
  - {from: P43, to: [P42, P43, P44]}
  - {from: P44, to: [P43, P44, P45]}
  - {from: P45, to: [P44, P45, P46]}
  - {from: P46, to: [P45, P46, P47]}
  - {from: P47, to: [P46, P47, P48]}
  - {from: P48, to: [P47, P48, P49]}
  - {from: P49, to: [P48, P49, P50]}
  - {from: P50, to: [P49, P50, P51]}
  - {from: P51, to: [P50, P51, P52]}
  - {from: P52, to: [P51, P52, P53]}
  - {from: P53, to: [P52, P53, P54]}
  - {from: P54, to: [P53, P54, P55]}
  - {from: P55, to: [P54, P55, P56]}
  - {from: P56, to: [P55, P56, P57]}
  - {from: P57, to: [P56, P57, P58]}
  - {from: P58, to: [P57, P58, P59]}
  - {from: P59, to: [P58, P59, P60]}
  - {from: P60, to: [P59, P60, P61]}
  - {from: P61, to: [P60, P61, P62]}
  - {from: P62, to: [P61, P62, P63]}
  - {from: P63, to: [P62, P63, P64]}
  - {from: P64, to: [P63, P64, P65]}
  - {from: P65, to: [P64, P65, P66]}
  - {from: P66, to: [P65, P66, P67]}
  - {from: P67, to: [P66, P67, P68]}
  - {from: P68, to: [P67, P68, P69]}
  - {from: P69, to: [P68, P69, P70]}
  - {from: P70, to: [P69, P70, P71]}
  - {from: P71, to: [P70, P71, P72]}
  - {from: P72, to: [P71, P72, P73]}
  - {from: P73, to: [P72, P73, P74]}
  - {from: P74, to: [P73, P74, P75]}
  - {from: P75, to: [P74, P75, P76]}
  - {from: P76, to: [P75, P76, P77]}
  - {from: P77, to: [P76, P77, P78]}
  - {from: P78, to: [P77, P78, P79]}
  - {from: P79, to: [P78, P79, P80]}
  - {from: P80, to: [P79, P80, P81]}
  - {from: P81, to: [P80, P81, P82]}
  - {from: P82, to: [P81, P82, P83]}
  - {from: P83, to: [P82, P83, P84]}
  - {from: P84, to: [P83, P84, P85]}
  - {from: P85, to: [P84, P85, P86]}
  - {from: P86, to: [P85, P86, P87]}
  - {from: P87, to: [P86, P87, P88]}
  - {from: P88, to: [P87, P88, P89]}
  - {from: P89, to: [P88, P89, P90]}
  - {from: P90, to: [P89, P90, P91]}
  - {from: P91, to: [P90, P91, P92]}
  - {from: P92, to: [P91, P92, P93]}
  - {from: P93, to: [P92, P93, P94]}
  - {from: P94, to: [P93, P94, P95]}
  - {from: P95, to: [P94, P95, P96]}
  - {from: P96, to: [P95, P96, P97]}
  - {from: P97, to: [P96, P97, P98]}
  - {from: P98, to: [P97, P98, P99]}
  - {from: P99, to: [P98, P99, P00]}
