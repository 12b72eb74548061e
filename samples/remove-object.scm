; An example for Script-Fu: removes an object from a light field, given its retouched central view.
; It writes every view, and a refocused photograph from before and from after.
;
;   gimp -i -b '(load "remove-object.scm") (remove-object "views" "retouched.png" "out")' \
;        -b '(gimp-quit 0)'
;
; GIMP exits with 0 even after an error, so check that the files exist.

(define (remove-object views retouched output)
  (let ((image (car (plug-in-light-field-open RUN-NONINTERACTIVE views ""))))

    (define (drawable-of image)
      (car (gimp-image-get-active-drawable image)))

    (define (save-photograph name)
      (let ((photograph (car (plug-in-light-field-refocus RUN-NONINTERACTIVE
                                                          image (drawable-of image) "disparity=0")))
            (path (string-append output "/" name)))
        (gimp-file-save RUN-NONINTERACTIVE photograph (drawable-of photograph) path path)
        (gimp-image-delete photograph)))

    (dir-make output)
    (save-photograph "before.png")

    ; Whatever is visible counts as the edit, so the retouched picture just goes on top.
    (gimp-image-insert-layer image (car (gimp-file-load-layer RUN-NONINTERACTIVE image retouched)) 0 0)
    (plug-in-light-field-propagate RUN-NONINTERACTIVE image (drawable-of image) "")

    (plug-in-light-field-export RUN-NONINTERACTIVE image (drawable-of image)
                                (string-append output "/views") "names=grid format=png")
    (save-photograph "after.png")
    (gimp-image-delete image)))
