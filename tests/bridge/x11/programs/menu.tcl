# Reports each event on a line of its own.
fconfigure stdout -buffering line -encoding utf-8
wm title . "Tk program"
wm geometry . 300x200
. configure -background #00ff00
menu .context -tearoff 0 -background #0000ff -activebackground #0000ff
.context add command -label First -command {puts "chose first"}
.context add command -label Second -command {puts "chose second"}
entry .text
pack .text -side bottom -fill x
focus .text
bind .text <Return> {puts "typed [.text get]"}
bind . <Button-3> {tk_popup .context %X %Y}
bind .context <Map> {
    after idle {puts "menu [winfo rootx .context] [winfo rooty .context] [.context yposition 1]"}
}
bind . <F1> {wm iconify .; puts [wm state .]; wm deiconify .; puts [wm state .]}
wm protocol . WM_DELETE_WINDOW {exit 7}
