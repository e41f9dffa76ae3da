using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Tandem.Net;

/// <summary>Linux's system calls. The numbers and layouts are those of x64 and arm64.</summary>
internal static partial class Libc
{
    public const int Interrupted = 4;
    public const int BadDescriptor = 9;
    public const int WouldBlock = 11;
    public const int AddressNotAvailable = 99;
    public const int InProgress = 115;
    public const int FamilyV4 = 2;
    public const int FamilyV6 = 10;
    public const int CloseOnExec = 0x80000;
    public const int NonBlocking = 0x800;

    private const string Library = "libc";

    public static bool IsSupported =>
        OperatingSystem.IsLinux() && RuntimeInformation.ProcessArchitecture is Architecture.X64 or Architecture.Arm64;

    /// <summary>The result of a call that fails only when the process is out of descriptors or memory.</summary>
    public static int Check(int result, string call) =>
        result >= 0 ? result : throw new NetworkException($"{call} failed: {Marshal.GetLastPInvokeErrorMessage()}");

    [LibraryImport(Library, EntryPoint = "epoll_create1", SetLastError = true)]
    public static partial int EpollCreate(int flags);

    [LibraryImport(Library, EntryPoint = "epoll_ctl", SetLastError = true)]
    public static partial int EpollControl(int epoll, int operation, int descriptor, ReadOnlySpan<uint> epollEvent);

    [LibraryImport(Library, EntryPoint = "epoll_wait", SetLastError = true)]
    public static partial int EpollWait(int epoll, Span<uint> events, int maxEvents, int timeoutMs);

    [LibraryImport(Library, EntryPoint = "eventfd", SetLastError = true)]
    public static partial int EventCreate(uint initial, int flags);

    [LibraryImport(Library, EntryPoint = "eventfd_write")]
    public static partial int EventWrite(SafeFileHandle descriptor, ulong value);

    [LibraryImport(Library, EntryPoint = "timerfd_create", SetLastError = true)]
    public static partial int TimerCreate(int clock, int flags);

    [LibraryImport(Library, EntryPoint = "timerfd_settime", SetLastError = true)]
    public static partial int TimerSet(int descriptor, int flags, ReadOnlySpan<long> intervalAndValue, nint previous);

    [LibraryImport(Library, EntryPoint = "recvmmsg", SetLastError = true)]
    public static partial int ReceiveMessages(int descriptor, nint messages, int count, int flags, nint timeout);

    [LibraryImport(Library, EntryPoint = "sendmmsg", SetLastError = true)]
    public static partial int SendMessages(int descriptor, nint messages, int count, int flags);

    [LibraryImport(Library, EntryPoint = "connect", SetLastError = true)]
    public static partial int Connect(int descriptor, ReadOnlySpan<byte> address, int length);

    [LibraryImport(Library, EntryPoint = "ioctl")]
    public static partial int Control(int descriptor, nuint request, Span<long> result);

    [LibraryImport(Library, EntryPoint = "nice")]
    public static partial int Nice(int increment);

    /// <summary><c>sched_getattr</c> or <c>sched_setattr</c>, for which the C library has no function.</summary>
    [LibraryImport(Library, EntryPoint = "syscall")]
    public static partial nint Schedule(nint call, nint thread, Span<byte> attributes, nint sizeOrFlags, nint flags);

    [LibraryImport(Library, EntryPoint = "mkfifo", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int MakeFifo(string path, int mode);

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport(Library, EntryPoint = "lchown", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int ChangeOwner(string path, uint user, uint group);

    [LibraryImport(Library, EntryPoint = "getpwnam", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint UserByName(string name);

    [LibraryImport(Library, EntryPoint = "getpwuid")]
    public static partial nint UserById(uint id);

    [LibraryImport(Library, EntryPoint = "getgrnam", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GroupByName(string name);
}
