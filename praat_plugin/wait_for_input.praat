# Closing the Demo window stops the script that is waiting for it. This one is stopped in the editor's place.

demoWaitForInput ()
