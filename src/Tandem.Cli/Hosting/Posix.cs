using System.Runtime.InteropServices;

namespace Tandem.Cli.Hosting;

/// <summary>The C library's calls about the process itself.</summary>
internal static partial class Posix
{
    public const int NotPermitted = 1;
    public const int Interrupted = 4;
    public const int CoreSizeLimit = 4;

    private const string Library = "libc";

    public static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    public static int OpenFilesLimit => OperatingSystem.IsLinux() ? 7 : 8;

    public static int UserSignal1 => OperatingSystem.IsLinux() ? 10 : 30;

    public static int UserSignal2 => OperatingSystem.IsLinux() ? 12 : 31;

    [LibraryImport(Library, EntryPoint = "getpriority")]
    public static partial int GetPriority(int kind, int id);

    [LibraryImport(Library, EntryPoint = "setpriority")]
    public static partial int SetPriority(int kind, int id, int niceness);

    [LibraryImport(Library, EntryPoint = "read", SetLastError = true)]
    public static partial nint Read(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport(Library, EntryPoint = "write", SetLastError = true)]
    public static partial nint Write(int descriptor, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport(Library, EntryPoint = "poll")]
    public static partial int Poll(ref PollRequest request, nuint count, int timeoutMs);

    [LibraryImport(Library, EntryPoint = "dup2")]
    public static partial int Duplicate(SafeHandle from, int to);

    [LibraryImport(Library, EntryPoint = "setsid")]
    public static partial int StartSession();

    [LibraryImport(Library, EntryPoint = "getprogname")]
    public static partial nint ProgramName();

    [LibraryImport(Library, EntryPoint = "getpgrp")]
    public static partial int ProcessGroup();

    [LibraryImport(Library, EntryPoint = "kill", SetLastError = true)]
    public static partial int Signal(int process, int signal);

    [LibraryImport(Library, EntryPoint = "geteuid")]
    public static partial uint EffectiveUser();

    [LibraryImport(Library, EntryPoint = "setuid", SetLastError = true)]
    public static partial int SetUser(uint user);

    [LibraryImport(Library, EntryPoint = "setgid", SetLastError = true)]
    public static partial int SetGroup(uint group);

    [LibraryImport(Library, EntryPoint = "setgroups", SetLastError = true)]
    public static partial int SetGroups(nuint count, ReadOnlySpan<uint> groups);

    [LibraryImport(Library, EntryPoint = "initgroups", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int JoinGroupsOf(string user, uint group);

    [LibraryImport(Library, EntryPoint = "getrlimit")]
    public static partial int GetLimit(int resource, out Limit limit);

    [LibraryImport(Library, EntryPoint = "setrlimit", SetLastError = true)]
    public static partial int SetLimit(int resource, in Limit limit);

    /// <summary>The user who owns a file, or a link itself; null if that cannot be told. For Linux only.</summary>
    public static uint? OwnerOf(string path)
    {
        const int WorkingDirectory = -100;
        const int NoFollow = 0x100;
        const uint WantsOwner = 0x8;

        // struct statx is the same on every processor: 256 bytes, with stx_uid as its sixth word.
        Span<uint> status = stackalloc uint[64];
        return Describe(WorkingDirectory, path, NoFollow, WantsOwner, status) == 0 ? status[5] : null;
    }

    [LibraryImport(Library, EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Describe(int directory, string path, int flags, uint mask, Span<uint> status);

    public record struct Limit(nuint Soft, nuint Hard);

    public record struct PollRequest(int Descriptor, short Events, short Results = 0);
}
