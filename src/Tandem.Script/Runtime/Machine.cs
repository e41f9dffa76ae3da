using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Values;

namespace Tandem.Script.Runtime;

/// <summary>
/// Runs a program's instructions. Its whole state is a position, a stack of frames and their temporaries, so it can
/// stop at any call that must wait and go on later. A function may run further routes on the same machine.
/// </summary>
internal abstract class Machine : TraceSource
{
    /// <summary>The loop turns and route calls after which a run is ended as runaway.</summary>
    public const int Budget = 5_000_000;

    private const int Waiting = int.MinValue;

    private Instruction[] _code = [];
    private Frame[] _frames = new Frame[8];
    private Value[] _temporaries = new Value[8];
    private int _depth;
    private int _base;
    private int _top;
    private int _position = -1;
    private int _spent;
    private ValueTask<int> _awaited;
    private int _awaitedAt;
    private Locals? _workerLocals;
    private Route? _rest;

    /// <summary>The program's modules and names.</summary>
    public Scope Scope { get; private set; } = null!;

    public Arena Arena { get; } = new();

    public Locals Locals { get; private set; } = null!;

    /// <summary><c>$rc</c>: the code of the last route, or of the last function of a module.</summary>
    public int ReturnCode { get; private set; }

    public sealed override Place? Place => _position < 0 ? null : _code[_position].Place;

    /// <summary>How many routes are open.</summary>
    public int Depth => _depth;

    /// <summary>The code of the last action of any kind.</summary>
    internal int LastCode { get; private set; }

    /// <summary>Set by an operand that has no value at all, such as a division by zero.</summary>
    internal bool IsFaulted { get; set; }

    /// <summary>Logs a fault of the script's, at <see cref="Place"/>.</summary>
    public abstract void Error(string message);

    /// <summary>Logs the reason and gives the return code of a function that failed.</summary>
    public int Fail(string message, int code = -1)
    {
        Error(message);
        return code;
    }

    /// <summary>
    /// For a function marked <see cref="Modules.ResumesBlockAttribute"/>: the statements that follow its call in the
    /// same block, as a route that another run can start with. Null if there are none.
    /// </summary>
    public Route? RestOfBlock() => _code[_position] is { Target: > 0 and var end, Place.Route: var whole }
        ? new Route(whole.Kind, whole.Name, whole.Span)
        {
            Entry = _position + 1,
            Fence = end,
            Temporaries = whole.Temporaries,
        }
        : null;

    /// <summary>Runs a route to its end. The task is complete at once unless a function has to wait.</summary>
    public ValueTask<RouteEnd> RunAsync(Route route)
    {
        int floor = _depth;
        var caller = new Frame(_position, _base, _top);
        RouteEnd? end;
        try
        {
            Enter(route);
            if (route.Fence > 0)
            {
                _rest = route;
                Array.Clear(_temporaries, _base, route.Temporaries);
            }

            end = Execute(route.Entry, floor);
        }
        catch (Exception fault)
        {
            end = Abort(fault);
        }

        return end is null ? ResumeAsync(floor, caller) : new(Unwind(floor, caller, end.Value));
    }

    /// <summary>What a bound call returns for a function that may wait.</summary>
    public int Await(ValueTask<int> result)
    {
        if (result.IsCompleted)
        {
            return result.Result;
        }

        _awaited = result;
        return Waiting;
    }

    public int Await(ValueTask<bool> result) => result.IsCompleted ? ToCode(result.Result) : Await(ToCodeAsync(result));

    /// <summary>Makes a bound call that was put off while the run was parked.</summary>
    public ValueTask<int> InvokeAsync(Invocation call) => call(this) is var code and not Waiting ? new(code) : _awaited;

    internal static int ToCode(bool success) => success ? 1 : -1;

    internal Value Temporary(int index) => _temporaries[_base + index];

    /// <summary>Reads, for the trace alone, what reading does not change.</summary>
    internal void ShowAside(string name, Operand operand)
    {
        if (Trace is not null)
        {
            Record(TraceKind.Read, operand.Evaluate(this), name);
        }
    }

    /// <summary>Reports a function that threw, which is a fault of Tandem's and not of the script.</summary>
    protected abstract void Crash(Exception fault);

    /// <summary>Starts afresh, on a worker's variables.</summary>
    protected void Begin(Scope scope, Locals locals)
    {
        if (Scope != scope)
        {
            Scope = scope;
            _code = scope.Code;
        }

        Locals = locals;
        Arena.Reset();
        _position = -1;
        _rest = null;
        _depth = _base = _top = _spent = 0;
        ReturnCode = 0;
    }

    /// <summary>Hands the worker what a run that parked has changed in its variables.</summary>
    protected void End()
    {
        if (_workerLocals is not null)
        {
            Locals.Commit(_workerLocals);
            _workerLocals = null;
        }

        Trace = null;
    }

    private static async ValueTask<int> ToCodeAsync(ValueTask<bool> result) => ToCode(await result);

    private async ValueTask<RouteEnd> ResumeAsync(int floor, Frame caller)
    {
        // Other runs use the worker's variables meanwhile.
        if (_workerLocals is null)
        {
            _workerLocals = Locals;
            Locals = Locals.Fork();
        }

        RouteEnd? end = null;
        try
        {
            while (end is null)
            {
                (ValueTask<int> awaited, int position) = (_awaited, _awaitedAt);
                _awaited = default;
                Record(TraceKind.Park, Value.Null);
                int code = await awaited;
                _position = position;
                end = Returned(_code[position], code) ? Execute(position + 1, floor) : RouteEnd.Exited;
            }
        }
        catch (Exception fault)
        {
            end = Abort(fault);
        }

        return Unwind(floor, caller, end.Value);
    }

    /// <summary>A route that cannot go on counts as dropped, so that nothing half prepared is sent.</summary>
    private RouteEnd Abort(Exception fault)
    {
        if (fault is ScriptLimitException)
        {
            Error(fault.Message);
        }
        else
        {
            Crash(fault);
        }

        return RouteEnd.Dropped;
    }

    /// <summary>Gives null when a call has to wait.</summary>
    private RouteEnd? Execute(int next, int floor)
    {
        Instruction[] code = _code;
        while (true)
        {
            _position = next;
            Instruction instruction = code[next++];
            switch (instruction.Operation)
            {
                case OpCode.Call or OpCode.CallCore:
                    Record(TraceKind.Begin, Value.Null);
                    int result = instruction.Invocation!(this);
                    if (result == Waiting)
                    {
                        // The function may have parked in a route of its own, which has moved the position.
                        _awaitedAt = next - 1;
                        return null;
                    }

                    if (!Returned(instruction, result))
                    {
                        return RouteEnd.Exited;
                    }

                    break;
                case OpCode.JumpIfTrue or OpCode.JumpIfFalse:
                    next = Jump(instruction, next);
                    break;
                case OpCode.Jump:
                    next = instruction.Target;
                    break;
                case OpCode.Fence:
                    if (_depth == 1 && _rest is { } rest && instruction.Target >= rest.Fence)
                    {
                        _rest = null;
                        return RouteEnd.Returned;
                    }

                    next = instruction.Target;
                    break;
                case OpCode.Assign:
                    Assign(instruction);
                    break;
                case OpCode.Store:
                    _temporaries[_base + instruction.Temporary] = instruction.Operand!.Evaluate(this);
                    break;
                case OpCode.Switch:
                    Value subject = instruction.Operand!.Evaluate(this);
                    Record(TraceKind.Condition, subject);
                    LastCode = 1;
                    next = instruction.Cases!.Find(subject, Arena, instruction.Target);
                    break;
                case OpCode.CountLoop:
                    next = CountLoop(instruction) ? next : instruction.Target;
                    break;
                case OpCode.CallRoute or OpCode.CallNamedRoute:
                    Record(TraceKind.Begin, Value.Null);
                    if ((instruction.Route ?? FindRoute(instruction.Operand!)) is { } route)
                    {
                        Enter(route);
                        next = route.Entry;
                    }

                    break;
                case OpCode.Return or OpCode.End:
                    if (!Leave(instruction))
                    {
                        return RouteEnd.Exited;
                    }

                    if (_depth == floor)
                    {
                        return RouteEnd.Returned;
                    }

                    next = _frames[_depth].Position + 1;
                    break;
                case OpCode.Exit:
                    Record(TraceKind.Exit, Value.Null);
                    return RouteEnd.Exited;
                default:
                    Record(TraceKind.Drop, Value.Null);
                    return RouteEnd.Dropped;
            }
        }
    }

    /// <summary>False if the code ends the script.</summary>
    private bool Returned(Instruction call, int code)
    {
        LastCode = code;
        if (call.Operation == OpCode.Call)
        {
            ReturnCode = code;
        }

        Record(TraceKind.Call, code);
        return code != 0;
    }

    private int Jump(Instruction jump, int next)
    {
        IsFaulted = false;
        bool holds = jump.Operand!.Test(this) && !IsFaulted;
        LastCode = 1;
        bool isTaken = holds == (jump.Operation == OpCode.JumpIfTrue);
        Record(TraceKind.Condition, holds ? 1 : 0);
        if (Trace is not null && (isTaken ? jump.DecidesWhenTaken : jump.DecidesOtherwise) is { } decision)
        {
            Record(TraceKind.Decision, decision ? 1 : 0);
        }

        return isTaken ? jump.Target : next;
    }

    private void Assign(Instruction instruction)
    {
        Record(TraceKind.Begin, Value.Null);
        IsFaulted = false;
        Value value = instruction.Operand!.Evaluate(this);
        LastCode = ToCode(!IsFaulted && instruction.Variable!.Set(this, value.IsNull ? Value.Null : value));
        Record(TraceKind.Assign, value);
    }

    private bool CountLoop(Instruction instruction)
    {
        Spend();
        ref Value turns = ref _temporaries[_base + instruction.Temporary];
        turns = turns.Number + 1;
        int limit = Scope.Settings.MaxWhileLoops;
        if (limit <= 0 || turns.Number <= limit)
        {
            return true;
        }

        LastCode = Fail($"the loop was ended after {limit} turns; raise max_while_loops if it needs more");
        return false;
    }

    private Route? FindRoute(Operand name)
    {
        Text text = name.Evaluate(this).ToText(Arena);
        Route? route = Scope.Routes.FindSubRoute(text.Span);
        if (route is null)
        {
            LastCode = Fail($"there is no route[{text}]");
        }

        return route;
    }

    private void Enter(Route route)
    {
        Spend();
        if (_depth >= Scope.Settings.MaxRecursiveLevel)
        {
            throw new ScriptLimitException($"routes call each other deeper than max_recursive_level ({_depth})");
        }

        if (_depth == _frames.Length)
        {
            Array.Resize(ref _frames, _depth * 2);
        }

        _frames[_depth++] = new Frame(_position, _base, _top);
        _base = _top;
        _top += route.Temporaries;
        if (_top > _temporaries.Length)
        {
            Array.Resize(ref _temporaries, _top * 2);
        }

        LastCode = 1;
        Trace?.Invoke(new TraceStep(TraceKind.Enter, new Place(route.Span, route), Text.From(route.ToString())));
    }

    /// <summary>False for <c>return 0</c>, which ends the script.</summary>
    private bool Leave(Instruction instruction)
    {
        if (instruction.Operand is { } code)
        {
            LastCode = (int)Math.Clamp(code.Evaluate(this).Number, -int.MaxValue, int.MaxValue);
        }

        ReturnCode = LastCode;
        Record(TraceKind.Leave, LastCode);
        (_, _base, _top) = _frames[--_depth];
        return LastCode != 0 || instruction.Operation == OpCode.End;
    }

    private RouteEnd Unwind(int floor, Frame caller, RouteEnd end)
    {
        _depth = floor;
        (_position, _base, _top) = caller;
        return end;
    }

    private void Spend()
    {
        if (++_spent > Budget)
        {
            throw new ScriptLimitException($"the script did not end after {Budget} loop turns and route calls");
        }
    }

    /// <summary>Where to go on in the caller, and the bounds of its temporaries.</summary>
    private readonly record struct Frame(int Position, int Base, int Top);
}
