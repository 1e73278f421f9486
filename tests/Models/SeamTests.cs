using ArchUnitNET.Domain;
using ArchUnitNET.Domain.Dependencies;
using ArchUnitNET.Loader;
using Ritz.Kernels;
using Ritz.Native;
using Assembly = System.Reflection.Assembly;

namespace Ritz.Models.Tests;

public sealed class SeamTests
{
    [Fact]
    [Trait("Size", "Large")]
    public void ModelsUseNoInternalsBeyondTheSeam()
    {
        Assembly models = typeof(GaussianProcess).Assembly;
        Assembly[] below = [typeof(Spectral).Assembly, typeof(Vectors).Assembly, typeof(Blas).Assembly];
        Architecture architecture = new ArchLoader().LoadAssemblies([models, .. below]).Build();
        string[] seam =
        [
            .. typeof(Vectors).Assembly.GetTypes()
                .Where(type => type.IsDefined(typeof(ForModelsAttribute), inherit: false))
                .Select(type => type.FullName!),
        ];
        ITypeDependency[] internals =
        [
            .. architecture.Types.Where(type => type.Assembly.FullName == models.FullName)
                .SelectMany(type => type.Dependencies)
                .Where(use => below.Any(assembly => assembly.FullName == use.Target.Assembly.FullName))
                .Where(use => IsInternal(use) && !IsInherited(use)),
        ];

        // Comparing both ways also finds a mark that is no longer needed.
        Assert.Empty(internals.ExceptBy(seam, use => use.Target.FullName)
            .Select(use => $"{use.Origin.Name} uses {use.Target.Name}"));
        Assert.Empty(seam.Except(internals.Select(use => use.Target.FullName)));
    }

    private static bool IsInherited(ITypeDependency use) =>
        use is ImplementsInterfaceDependency { Origin: Class { BaseClass: { } parent } }
        && parent.ImplementedInterfaces.Contains(use.Target);

    private static bool IsInternal(ITypeDependency use) =>
        use.Target.Visibility is Visibility.Internal
        || use is IMemberMemberDependency { TargetMember.Visibility: Visibility.Internal };
}
