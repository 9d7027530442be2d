# The one script that writes the files of a request, starts Python, and deletes them. It is not for users' scripts.
# Praat 7 gives its trust to a script file, so one answer here serves all of pyf0's commands. Any script may
# call this one, which therefore takes no program's name, and touches only files with the endings below.

form pyf0: Call Python
    sentence Step
    sentence Prefix
    sentence Value
endform

include procedures/windows.proc

if step$ = "ask"
    askForTrust ()
elsif step$ = "claim"
    appendFile: prefix$ + ".claim", "x"
elsif step$ = "object"
    nocheck Save as binary file: prefix$ + ".in" + string$ (number (value$))
elsif step$ = "picture"
    Save as praat picture file: prefix$ + ".picture"
elsif step$ = "job"
    # The schwa is not in Latin-1, so Praat writes Unicode whatever its text writing preference is.
    nocheck writeFile: prefix$ + ".job", value$, "unicode ", unicode$ (601), newline$
elsif step$ = "run"
    @startPython
elsif step$ = "delete"
    @deleteFiles: number (value$)
endif

procedure startPython
    .python$ = readFile$ ("python.txt")
    .bridge$ = defaultDirectory$ + "/bridge.py"
    if windows and praatVersion < 7000
        # There runSubprocess does nothing (before 6.3.17), or may pass Python's path to cmd without quotes.
        @pyf0_lineForCmd: .python$, .bridge$, prefix$
        nocheck runSystem: pyf0_lineForCmd.line$
    else
        nocheck runSubprocess: .python$, .bridge$, prefix$
    endif
endproc

procedure deleteFiles: .inputs
    for .i to .inputs
        deleteFile: prefix$ + ".in" + string$ (.i)
    endfor
    .i = 1
    while fileReadable (prefix$ + ".out" + string$ (.i))
        deleteFile: prefix$ + ".out" + string$ (.i)
        .i += 1
    endwhile
    deleteFile: prefix$ + ".job"
    deleteFile: prefix$ + ".picture"
    deleteFile: prefix$ + ".drawing"
    deleteFile: prefix$ + ".result"
    deleteFile: prefix$ + ".failed"
    deleteFile: prefix$ + ".claim"
endproc
