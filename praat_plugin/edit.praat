# Opens the editor on the selected recording, with the fit that its TextGrid holds, if any.

include procedures/request.proc
include procedures/explorer.proc

@pyf0_begin: "edit"
@pyf0_explore
