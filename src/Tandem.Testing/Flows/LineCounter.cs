using Tandem.Proxy;
using Tandem.Script.Runtime;

namespace Tandem.Testing.Flows;

/// <summary>Counts how often one server runs each of its script's instructions, and enters each route.</summary>
internal sealed class LineCounter
{
    // A place is a record, and two on one line may be equal.
    public Dictionary<Place, long> Places { get; } = new(ReferenceEqualityComparer.Instance);

    public Dictionary<Route, long> Routes { get; } = [];

    /// <summary>Notes all that could run.</summary>
    public void Add(RoutingProgram program)
    {
        foreach (Instruction instruction in program.Scope.Code.Where(IsWritten))
        {
            Places.TryAdd(instruction.Place, 0);
        }

        foreach (Route route in program.Scope.Routes.All)
        {
            Routes.TryAdd(route, 0);
        }
    }

    public void Count(TraceStep step)
    {
        if (step.Kind == TraceKind.Enter)
        {
            Routes[step.Place.Route] = Routes.GetValueOrDefault(step.Place.Route) + 1;
        }
        else if (step.Kind is TraceKind.Begin or TraceKind.Condition or TraceKind.Exit or TraceKind.Drop
            || (step.Kind == TraceKind.Leave && step.Place.Span != step.Place.Route.Span))
        {
            Places[step.Place] = Places.GetValueOrDefault(step.Place) + 1;
        }
    }

    // The others join statements, and stand on no line of their own.
    private static bool IsWritten(Instruction instruction) => instruction.Operation switch
    {
        OpCode.Jump or OpCode.Fence or OpCode.Store or OpCode.CountLoop => false,
        OpCode.End => instruction.Place.Span != instruction.Place.Route.Span,
        _ => true,
    };
}
