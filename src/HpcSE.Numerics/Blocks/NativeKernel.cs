using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace HpcSE.Numerics;

/// <summary>The block kernel in C, compiled for one instruction set. See native/kernels/kernels.h.</summary>
internal sealed unsafe class NativeKernel : IBlockKernel
{
    private const int AbiVersion = 3;

    private readonly Functions* _functions;

    static NativeKernel()
    {
        Library = NativeModule.LoadOwn("hpcse_kernels", AbiVersion);
        var supported = new List<NativeKernel>();
        if (Library.IsLoaded)
        {
            var kernel = (delegate* unmanaged[Cdecl]<int, Functions*>)Library.Export("hpcse_kernel");
            while (kernel(supported.Count) is var functions && functions != null)
                supported.Add(new NativeKernel(functions));
        }
        Supported = supported;
    }

    private NativeKernel(Functions* functions) => _functions = functions;

    public static NativeModule Library { get; }

    /// <summary>Every build of the kernel that this processor runs, the fastest first. Empty without the library.</summary>
    public static IReadOnlyList<NativeKernel> Supported { get; }

    public string InstructionSet => Marshal.PtrToStringUTF8(_functions->Name)!;

    public int Factor(in PanelView panels, Vector256<double>* blocks, Vector128<double>* floors)
    {
        fixed (PanelView* view = &panels)
            return _functions->Factor(view, blocks, floors);
    }

    public void Forward(in PanelView panels, Vector256<double>* blocks, Vector128<double>* x)
    {
        fixed (PanelView* view = &panels)
            _functions->Forward(view, blocks, x);
    }

    public void Backward(in PanelView panels, Vector256<double>* blocks, Vector128<double>* x)
    {
        fixed (PanelView* view = &panels)
            _functions->Backward(view, blocks, x);
    }

    public void Invert(in PanelView panels, Vector256<double>* blocks, Vector256<double>* scratch)
    {
        fixed (PanelView* view = &panels)
            _functions->Invert(view, blocks, scratch);
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly struct Functions
    {
        public readonly nint Name;
        public readonly delegate* unmanaged[Cdecl]<PanelView*, void*, void*, int> Factor;
        public readonly delegate* unmanaged[Cdecl]<PanelView*, void*, void*, void> Forward, Backward, Invert;
    }
}
