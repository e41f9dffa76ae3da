using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Tandem.Net;

/// <summary>Waits for any of a set of descriptors, for an alarm, or for another thread.</summary>
/// <remarks>
/// The alarm is a timerfd, since a time limit on the wait would start and cancel a kernel timer for every datagram.
/// It and the eventfd are edge-triggered, so neither is ever read.
/// </remarks>
internal sealed class Epoll : IDisposable
{
    private const int MaxEvents = 64;
    private const int Add = 1;
    private const int MonotonicClock = 1;
    private const uint Readable = 1;
    private const uint EdgeTriggered = 1u << 31;

    // struct epoll_event in 32-bit words: its 64-bit data is packed on x64, and aligned elsewhere.
    private static readonly int EventWords = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 3 : 4;
    private static readonly int DataWord = EventWords - 2;

    private readonly SafeFileHandle _epoll = Own(Libc.EpollCreate(Libc.CloseOnExec), "epoll_create1");
    private readonly SafeFileHandle _bell = Own(Libc.EventCreate(0, Libc.CloseOnExec | Libc.NonBlocking), "eventfd");
    private readonly SafeFileHandle _alarm = Own(Libc.TimerCreate(MonotonicClock, Libc.CloseOnExec), "timerfd_create");
    private readonly uint[] _events = new uint[MaxEvents * EventWords];
    private readonly List<Action?> _callbacks = [];
    private int _readyCount;

    public Epoll(Action onAlarm)
    {
        Register(NumberOf(_bell), Readable | EdgeTriggered, null);
        Register(NumberOf(_alarm), Readable | EdgeTriggered, onAlarm);
    }

    /// <summary>The callback runs after each wait for as long as there is something to read.</summary>
    public void Watch(int descriptor, Action onReadable) => Register(descriptor, Readable, onReadable);

    /// <summary>Replaces any earlier alarm. A delay of 0 only cancels it.</summary>
    public void SetAlarm(long delayMs)
    {
        ReadOnlySpan<long> once = [0, 0, delayMs / 1000, delayMs % 1000 * 1_000_000];
        Libc.Check(Libc.TimerSet(NumberOf(_alarm), 0, once, 0), "timerfd_settime");
    }

    /// <summary>Ends the current or the next wait, from any thread.</summary>
    public void Interrupt() => _ = Libc.EventWrite(_bell, 1);

    public void Wait(bool maySleep)
    {
        int count = Libc.EpollWait(NumberOf(_epoll), _events, MaxEvents, maySleep ? -1 : 0);
        bool wasSignalled = count < 0 && Marshal.GetLastPInvokeError() == Libc.Interrupted;
        _readyCount = wasSignalled ? 0 : Libc.Check(count, "epoll_wait");
    }

    /// <summary>Runs the callbacks of what the last wait found.</summary>
    public void Dispatch()
    {
        for (int index = 0; index < _readyCount; index++)
        {
            _callbacks[(int)_events[(index * EventWords) + DataWord]]?.Invoke();
        }
    }

    public void Dispose()
    {
        _epoll.Dispose();
        _bell.Dispose();
        _alarm.Dispose();
    }

    private static SafeFileHandle Own(int result, string call) => new(Libc.Check(result, call), ownsHandle: true);

    private static int NumberOf(SafeFileHandle handle) => (int)handle.DangerousGetHandle();

    private void Register(int descriptor, uint events, Action? callback)
    {
        Span<uint> epollEvent = [events, 0, 0, 0];
        epollEvent[DataWord] = (uint)_callbacks.Count;
        Libc.Check(Libc.EpollControl(NumberOf(_epoll), Add, descriptor, epollEvent), "epoll_ctl");
        _callbacks.Add(callback);
    }
}
