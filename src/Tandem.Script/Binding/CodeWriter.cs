using Tandem.Script.Diagnostics;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;

namespace Tandem.Script.Binding;

/// <summary>Collects a program's instructions, one route after another.</summary>
internal sealed class CodeWriter
{
    private readonly List<Instruction> _code = [];

    public Route Route { get; private set; } = null!;

    /// <summary>The position of the next instruction.</summary>
    public int Position => _code.Count;

    public Instruction Last => _code[^1];

    /// <summary>How many temporaries are in use. A statement gives back its own by setting this.</summary>
    public int LiveTemporaries { get; set; }

    public void BeginRoute(Route route)
    {
        Route = route;
        route.Entry = Position;
        LiveTemporaries = 0;
    }

    public Place At(SourceSpan span, string subject = "") => new(span, Route, subject);

    public Instruction Add(Instruction instruction)
    {
        _code.Add(instruction);
        return instruction;
    }

    public Instruction Add(OpCode operation, SourceSpan span, Operand? operand = null) =>
        Add(new Instruction(operation) { Operand = operand, Place = At(span) });

    public int NewTemporary()
    {
        Route.Temporaries = Math.Max(Route.Temporaries, LiveTemporaries + 1);
        return LiveTemporaries++;
    }

    public void Store(int temporary, Operand value, SourceSpan span) =>
        Add(new Instruction(OpCode.Store) { Temporary = temporary, Operand = value, Place = At(span) });

    /// <summary>Evaluates the operand now, and gives one that reads the result later.</summary>
    public Operand Save(Operand value, SourceSpan span)
    {
        if (value is Constant or Temporary)
        {
            return value;
        }

        int temporary = NewTemporary();
        Store(temporary, value, span);
        return new Temporary(temporary);
    }

    /// <summary>Makes the jumps go to the next instruction.</summary>
    public void Land(params IEnumerable<Instruction> jumps)
    {
        foreach (Instruction jump in jumps)
        {
            jump.Target = Position;
        }
    }

    /// <summary>Marks the jumps that settle a condition, which was compiled from a position up to here.</summary>
    public void MarkDecisions(int start, List<Instruction> otherwise, Place statement)
    {
        _code[start].Opens = statement;
        foreach (Instruction jump in _code.Skip(start))
        {
            jump.DecidesWhenTaken = jump.Target == Position ? true : null;
        }

        otherwise.ForEach(jump => jump.DecidesWhenTaken = false);
        _code[^1].DecidesOtherwise = true;
    }

    public Instruction[] ToArray() => [.. _code];
}
