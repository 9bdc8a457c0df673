# A build whose tests run under AddressSanitizer, with its leak check, and
# UndefinedBehaviorSanitizer. Go's -asan also checks what Go does to a caller's buffers.

option(OMR_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(OMR_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=address,undefined)
  set(omr_go_sanitizer -asan)
  set(omr_cgo_sanitizer "CGO_CFLAGS=-O2 -g -fsanitize=undefined -fno-sanitize-recover=all"
                        "CGO_LDFLAGS=-fsanitize=undefined")
  if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
    list(APPEND omr_cgo_sanitizer CC=gcc) # Go does not know it by the name cc
  endif()
endif()
