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
    private const int Delete = 2;
    private const int Modify = 3;
    private const int BellSlot = 0;
    private const int AlarmSlot = 1;
    private const int MonotonicClock = 1;
    private const uint Readable = 1;
    private const uint Writable = 4;
    private const uint Failed = 8 | 16;
    private const uint EdgeTriggered = 1u << 31;

    // struct epoll_event in 32-bit words: its 64-bit data is packed on x64, and aligned elsewhere.
    private static readonly int EventWords = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 3 : 4;
    private static readonly int DataWord = EventWords - 2;

    private readonly SafeFileHandle _epoll = Own(Libc.EpollCreate(Libc.CloseOnExec), "epoll_create1");
    private readonly SafeFileHandle _bell = Own(Libc.EventCreate(0, Libc.CloseOnExec | Libc.NonBlocking), "eventfd");
    private readonly SafeFileHandle _alarm = Own(Libc.TimerCreate(MonotonicClock, Libc.CloseOnExec), "timerfd_create");
    private readonly uint[] _events = new uint[MaxEvents * EventWords];
    private readonly Action _onAlarm;
    private readonly List<Watch?> _watches = [null, null];
    private readonly Stack<int> _freeSlots = new();

    // Not free until the next wait, since the last one's events may still name them.
    private readonly Stack<int> _leftSlots = new();
    private int _readyCount;

    public Epoll(Action onAlarm)
    {
        _onAlarm = onAlarm;
        Control(Add, NumberOf(_bell), Readable | EdgeTriggered, BellSlot);
        Control(Add, NumberOf(_alarm), Readable | EdgeTriggered, AlarmSlot);
    }

    /// <summary>Whether the last wait found anything.</summary>
    public bool IsAnyReady => _readyCount > 0;

    /// <summary>The watch is told after each wait for as long as its socket is ready.</summary>
    public void Change(Watch watch, Readiness wanted)
    {
        uint events = (wanted.Has(Readiness.Read) ? Readable : 0) | (wanted.Has(Readiness.Write) ? Writable : 0);
        if (wanted == Readiness.None)
        {
            _watches[watch.Slot] = null;
            _leftSlots.Push(watch.Slot);
            Control(Delete, watch.Descriptor, events, watch.Slot);
        }
        else if (watch.Wanted != Readiness.None)
        {
            Control(Modify, watch.Descriptor, events, watch.Slot);
        }
        else
        {
            if (_freeSlots.Count == 0)
            {
                _freeSlots.Push(_watches.Count);
                _watches.Add(null);
            }

            Control(Add, watch.Descriptor, events, _freeSlots.Peek());
            watch.Slot = _freeSlots.Pop();
            _watches[watch.Slot] = watch;
        }
    }

    /// <summary>Replaces any earlier alarm. A delay of 0 only cancels it.</summary>
    public void SetAlarm(long delayMs)
    {
        ReadOnlySpan<long> once = [0, 0, delayMs / 1000, delayMs % 1000 * 1_000_000];
        Libc.Check(Libc.TimerSet(NumberOf(_alarm), 0, once, 0), "timerfd_settime");
    }

    /// <summary>Ends the current or the next wait, from any thread.</summary>
    public void Interrupt() => _ = Libc.EventWrite(_bell, 1);

    /// <param name="limitMs">-1 for none.</param>
    public void Wait(int limitMs)
    {
        while (_leftSlots.TryPop(out int slot))
        {
            _freeSlots.Push(slot);
        }

        int count = Libc.EpollWait(NumberOf(_epoll), _events, MaxEvents, limitMs);
        bool wasSignalled = count < 0 && Marshal.GetLastPInvokeError() == Libc.Interrupted;
        _readyCount = wasSignalled ? 0 : Libc.Check(count, "epoll_wait");
    }

    /// <summary>Runs the callbacks of what the last wait found.</summary>
    public void Dispatch()
    {
        for (int index = 0; index < _readyCount; index++)
        {
            int slot = (int)_events[(index * EventWords) + DataWord];
            if (slot == AlarmSlot)
            {
                _onAlarm();
            }
            else
            {
                _watches[slot]?.Notify(ReadinessOf(_events[index * EventWords]));
            }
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

    private static Readiness ReadinessOf(uint events) =>
        ((events & (Readable | Failed)) != 0 ? Readiness.Read : Readiness.None)
        | ((events & (Writable | Failed)) != 0 ? Readiness.Write : Readiness.None);

    private void Control(int operation, int descriptor, uint events, int slot)
    {
        Span<uint> epollEvent = [events, 0, 0, 0];
        epollEvent[DataWord] = (uint)slot;
        Libc.Check(Libc.EpollControl(NumberOf(_epoll), operation, descriptor, epollEvent), "epoll_ctl");
    }
}
