// A plugin for QEMU 7.2 that counts the main thread's instructions from umask(0701) to
// umask(0777), and then writes the count to the file that its argument `to=` names. Debian ships no
// header for plugins.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef uint64_t Plugin;
typedef void OnSyscall(Plugin, unsigned cpu, int64_t number, uint64_t first);
void qemu_plugin_register_vcpu_tb_trans_cb(Plugin, void (*)(Plugin, void* block));
void qemu_plugin_register_vcpu_tb_exec_cb(void* block, void (*)(unsigned, void*), int, void*);
void qemu_plugin_register_vcpu_syscall_cb(Plugin, OnSyscall*);
size_t qemu_plugin_tb_n_insns(const void* block);

int qemu_plugin_version = 1;

enum { kUmask = 166, kStart = 0701, kStop = 0777 };

static uint64_t count;
static FILE* output;

static void onRun(unsigned cpu, void* length) {
  if (cpu == 0) count += (uintptr_t)length;
}

static void onTranslation(Plugin plugin, void* block) {
  qemu_plugin_register_vcpu_tb_exec_cb(block, onRun, 0, (void*)qemu_plugin_tb_n_insns(block));
}

static void onSyscall(Plugin plugin, unsigned cpu, int64_t number, uint64_t first) {
  if (cpu != 0 || number != kUmask) return;
  if (first == kStart) count = 0;
  if (first != kStop) return;
  rewind(output);
  fprintf(output, "%20lu", count);
  fflush(output);
}

int qemu_plugin_install(Plugin plugin, const void* info, int argc, char** argv) {
  output = argc == 1 && strncmp(argv[0], "to=", 3) == 0 ? fopen(argv[0] + 3, "w") : NULL;
  qemu_plugin_register_vcpu_tb_trans_cb(plugin, onTranslation);
  qemu_plugin_register_vcpu_syscall_cb(plugin, onSyscall);
  return output == NULL;
}
