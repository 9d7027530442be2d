# Sets up, checks, updates or removes pyf0 and its private Python. One script, so that Praat 7 asks for trust once.
# The actions that begin with "ask" need a window. The others ask nothing, and serve a lab's scripts:
#
#     install      Folder: prepared files, or empty to download.    Detail: Praat's preferences folder, or empty
#     prepare      Folder: where the files go.                      Detail: win-64, osx-arm64, osx-64 or linux-64
#     update       Folder: the newer archive.                       Detail: prepared files, or empty to download
#     check, uninstall

form pyf0: Set-up
    sentence Action
    sentence Folder
    sentence Detail
endform

include ../procedures/windows.proc
include messages.proc
include progress.proc
include questions.proc
include steps.proc

proxy$ = ""
if startsWith (action$, "ask") and praatVersion >= 7000
    askForTrust ()
endif
@findFolders

if action$ = "ask install"
    @askToInstall
    @install: askToInstall.source$, detail$
elsif action$ = "install"
    @install: folder$, detail$
elsif action$ = "ask prepare"
    @askToPrepare
    @prepare: askToPrepare.folder$, askToPrepare.platform$
elsif action$ = "prepare"
    @prepare: folder$, detail$
elsif action$ = "ask update"
    @askForArchive
    @update: askForArchive.file$, "ask install", ""
elsif action$ = "update"
    @update: folder$, "install", detail$
elsif action$ = "ask uninstall"
    @askToUninstall
    @uninstall
elsif action$ = "uninstall"
    @uninstall
elsif action$ = "check" or action$ = "ask check"
    @check
else
    exitScript: "pyf0: The action is one of install, prepare, update, check and uninstall.", newline$
endif

# Every set-up makes a new Python. The plugin turns to it only after it has fitted a model.
procedure install: .source$, .preferences$
    if not fileReadable (wheel$)
        exitScript: "pyf0: This folder lacks pyf0's library. Unpack the whole archive, and run its install.praat.", newline$
    endif
    @findPlatform
    writeInfoLine: "Setting up pyf0 ", version$, " in ", data$
    appendInfoLine: "Step 1 of 4: getting the files"
    @fetchAll: platform$, data$ + "/downloads", .source$, proxy$

    @progress: 0.6, "Step 2 of 4: unpacking Python"
    repeat
        .name$ = "python-" + string$ (randomInteger (1000, 9999))
    until not fileReadable (data$ + "/" + .name$ + "/complete")
    @bootstrap: "python", data$, platform$ + newline$ + .name$
    @stopUnlessOk: data$, "", ""
    .python$ = data$ + if windows then "\" + .name$ + "\python.exe" else "/" + .name$ + "/bin/python" fi

    @progress: 0.7, "Step 3 of 4: unpacking the libraries (a minute or two, in which Praat does not respond)"
    @manageNewPython: .python$, "libraries", platform$

    @progress: 0.9, "Step 4 of 4: trying a fit, and writing the plugin"
    @manageNewPython: .python$, "activate", if .preferences$ = "" then preferencesDirectory$ else .preferences$ fi
    @progress: 1, "Done. Close this window. Restart Praat, select a Sound, and open its pyf0 menu."
    writeInfoLine: "pyf0 ", version$, " is installed. You can delete the archive and its folder."
    appendInfoLine: "Restart Praat, select a Sound, and open its pyf0 menu."
endproc

procedure prepare: .folder$, .platform$
    if .folder$ = "" or not fileReadable (here$ + "/downloads/" + .platform$ + ".txt")
        exitScript: "pyf0: Give a folder, and one of win-64, osx-arm64, osx-64 and linux-64.", newline$
    endif
    writeInfoLine: "Getting the files for ", .platform$
    @fetchAll: .platform$, .folder$, "", proxy$
    @progress: 1, "Done. Close this window; the Info window says what comes next."
    appendInfoLine: "Ready. Take ", .folder$, " and pyf0's archive to the other computer."
    appendInfoLine: "Run install.praat there, and press ""From a folder""."
endproc

# The newer archive installs itself, with its own scripts and its own list of downloads.
procedure update: .archive$, .action$, .source$
    @manage: python$, "unpack", .archive$
    if answer$ = ""
        answer$ = "Python does not start. Unpack the archive yourself, and run its install.praat."
    endif
    @stopUnlessOk: data$, "", ""
    runScript: data$ + "/update/plugin_pyf0/installer/run.praat", .action$, .source$, plugin$ - "plugin_pyf0"
endproc

procedure uninstall
    @manage: python$, "uninstall", ""
    .plugin$ = answer$
    if .plugin$ = ""
        .plugin$ = "To remove the menus too, delete the folder " + plugin$
    endif
    # Windows does not let a Python delete itself.
    if windows
        @pyf0_lineForCmd: data$, "", ""
        nocheck runSystem: "rmdir /s /q " + right$ (pyf0_lineForCmd.line$, length (pyf0_lineForCmd.line$) - 1) - " """" """""""
    else
        @newStatus
        @start: "/bin/rm", "-rf" + newline$ + data$
    endif
    writeInfoLine: .plugin$
    if fileReadable (python$) and startsWith (python$, data$)
        appendInfoLine: "pyf0's Python is in use. Close Praat, and delete the folder ", data$
    else
        appendInfoLine: "pyf0 has no private Python here any more. Restart Praat."
    endif
endproc

procedure check
    @manage: python$, "check", ""
    writeInfoLine: "pyf0 check. Paste all of this into a bug report."
    appendInfoLine: "Praat ", praatVersion$, " on ", if windows then "Windows" else if macintosh then "macOS" else "Linux" fi fi
    appendInfoLine: "Plugin ", version$, " in ", plugin$
    if python$ = ""
        appendInfoLine: "Python is not set up yet. Run install.praat from pyf0's archive."
    elsif answer$ = ""
        appendInfoLine: "Python (", python$, ") does not start. Run install.praat from pyf0's archive."
    else
        appendInfoLine: answer$
    endif
endproc
